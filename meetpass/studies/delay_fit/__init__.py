"""An equation for observed delays."""
