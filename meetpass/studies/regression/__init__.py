"""A response surface fitted to observations, and how far to trust it."""
