"""Compiled path insertion."""
