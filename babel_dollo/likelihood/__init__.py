"""The model of gain and loss at fitted rates: its fit, and draws from it. No I/O."""
