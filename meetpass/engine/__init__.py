"""The problem as arrays, and the one way in to solve it."""
