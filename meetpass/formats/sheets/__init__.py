"""From the cells of a CSV or Excel file to tables."""
