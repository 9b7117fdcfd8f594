"""The line in blocks and steps, and the model that both levels share."""
