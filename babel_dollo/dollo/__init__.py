"""The Dollo-k model itself: labeling, counting, Fitch score and tree shape. No I/O."""
