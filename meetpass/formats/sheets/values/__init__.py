"""What cells hold: numbers, lengths, mileposts, times, dates and days."""
