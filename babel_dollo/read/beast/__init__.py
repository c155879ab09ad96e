"""BEAST 1 and BEAST 2 XML."""
