"""What one meet costs the trains that take the siding."""
