"""A whole posterior carried onto one target tree, and the tables of the summary as data."""
