"""Where each binary character was gained and lost, over a posterior of trees."""
