"""Choosing a layout for days like the listed one."""
