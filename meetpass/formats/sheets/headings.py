"""The headings of columns that are the user's own."""

from meetpass.formats.sheets.measures import words


def heading_key(heading: str) -> str:
    """What the spellings of one heading share: `Trains per day` is `trains_per_day`, and `%` is `percent`."""
    return "_".join(words(heading.replace("%", " percent ")))[:100]
