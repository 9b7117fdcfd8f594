"""The CP-SAT model of the rulebook. Its variables are each train's accumulated delay."""
