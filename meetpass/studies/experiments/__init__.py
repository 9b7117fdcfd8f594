"""Designs of simulated runs, and the surface fitted to them."""
