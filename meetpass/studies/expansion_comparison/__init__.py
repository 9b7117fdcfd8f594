"""Ways to add track, compared on the same traffic."""
