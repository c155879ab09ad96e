"""A BEAST run's own model: its rate matrices, its likelihood, and draws from it. No I/O."""
