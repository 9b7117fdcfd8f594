"""The parts of a corridor, as spreadsheets give them."""
