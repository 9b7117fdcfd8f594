"""A place along the line, as a number or as a railway writes it."""

import re
from typing import Any, NamedTuple

from meetpass.formats.sheets.cells import is_number, plain, refuse_cell, shown, without_footnote
from meetpass.formats.sheets.measures import POSITION, Unit, convert, squash
from meetpass.railway.mileposts import CHAINS_PER_MILE, read_milepost

MILES, KM, MILES_AND_CHAINS = (POSITION.spellings[name] for name in ("mi", "km", "mileschains"))


class Post(NamedTuple):
    value: float
    """In the document's units."""
    series: str = ""
    """The letters that say which line's mileposts it belongs to."""


class Mark(NamedTuple):
    """What one cell says."""

    label: str
    posts: tuple[Post, ...]
    """Two at an equation. None if it is not a milepost, and so may be a location's name."""
    plain: bool = False
    """Whether it is only a number, so that a label would add nothing."""


def label_of(cell: Any) -> str:
    return f"{cell:.10g}" if is_number(cell) else " ".join(without_footnote(str(cell)).split())[:100]


def counts_chains(cells: list[Any]) -> bool:
    """Whether `12m` is miles in this column."""
    posts = (post for cell in cells if isinstance(cell, str) for post in read_milepost(cell[:100]))
    return any(post.system == "imperial" for post in posts)


def may_be_chains(cells: list[Any]) -> bool:
    """Whether 5.72 could be 5 miles 72 chains: hundredths are given, and none reaches 80."""
    found = [re.fullmatch(r"\d+(?:[.,](\d\d?))?", label_of(cell)) for cell in cells]
    fractions = [number[1] for number in found if number and number[1]]
    in_range = all(found) and all(int(fraction.ljust(2, "0")) < CHAINS_PER_MILE for fraction in fractions)
    return in_range and any(len(fraction) == 2 and int(fraction) for fraction in fractions)


def in_miles_and_chains(cell: Any) -> Any:
    """`5.72` and `5-72` as `5m 72ch`."""
    found = re.fullmatch(r"(\d{1,4})(?:([.,])(\d\d?)| ?[-:/ ] ?(\d\d?))?", plain(label_of(cell)))
    if not found:
        return cell
    chains = int(found[3].ljust(2, "0") if found[2] else found[4] or 0)
    if chains >= CHAINS_PER_MILE:
        refuse_cell(
            f"{shown(cell)} has {chains} chains, and a mile has 80.", "Correct it, or give the column in miles."
        )
    return f"{int(found[1])}m {chains:02d}ch"


def written_mark(cell: Any, source: Unit, target: Unit) -> Mark:
    label, posts = label_of(cell), []
    for post in read_milepost(label):
        unit = {"imperial": MILES, "metric": KM, None: POSITION.find(post.prefix) or source}[post.system]
        series = re.sub("^(mp|km|pk)", "", squash(post.prefix))
        posts.append(Post(convert(post.value, unit, target), series))
    return Mark(label, tuple(posts))
