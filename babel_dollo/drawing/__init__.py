"""Labelings drawn at random from a Markov model on a tree, whatever made the model. No I/O."""
