"""The train performance calculator: forces, brakes and running times."""
