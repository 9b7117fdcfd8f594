"""Finding better plans and layouts."""
