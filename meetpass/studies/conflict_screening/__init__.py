"""Where trains would conflict if no one dispatched them."""
