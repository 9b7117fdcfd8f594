"""The lower level: freight trains."""
