"""Loading data and trees, and running a job over a log, in one process or several."""
