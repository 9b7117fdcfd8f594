"""Dispatching: path insertion, neighbourhood search and the CP-SAT model."""
