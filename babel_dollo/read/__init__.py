"""Files in, the model out: one module a format."""
