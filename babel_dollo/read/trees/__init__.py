"""Tree files and logs."""
