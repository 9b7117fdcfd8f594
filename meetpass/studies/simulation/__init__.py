"""The delay of one traffic over many random days."""
