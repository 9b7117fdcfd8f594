"""Random days of traffic, and the dispatcher that runs them."""
