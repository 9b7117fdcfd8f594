"""Train performance: forces, brakes and running times."""
