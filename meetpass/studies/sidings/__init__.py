"""What siding location and project selection share."""
