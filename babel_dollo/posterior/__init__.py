"""A whole posterior carried onto one target tree."""
