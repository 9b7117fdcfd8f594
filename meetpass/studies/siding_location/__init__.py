"""How many sidings to build, and where."""
