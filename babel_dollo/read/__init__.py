"""Files in, the model out: one folder per family of formats."""
