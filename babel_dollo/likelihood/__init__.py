"""The model of gain and loss at fitted rates. No I/O."""
