"""Writing up what a siding study found."""
