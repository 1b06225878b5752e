"""Training the tool detector."""
