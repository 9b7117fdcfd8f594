"""Bounds and proofs: the CP-SAT model, groups and branches."""
