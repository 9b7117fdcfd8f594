"""The upper level: passenger trains."""
