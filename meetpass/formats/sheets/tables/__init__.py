"""Finding the tables in a file, and what each column is."""
