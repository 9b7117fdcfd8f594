"""Days of operation: Mo-Fr, SaSu, 135, MWFO, SX, 1111100."""

import re
from typing import Any, Literal, get_args

from meetpass.formats.sheets.cells import is_number, plain

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
Days = frozenset[int]
"""Monday is 0."""
WEEK = Days(range(7))

_NAMES = [
    "mondays monday mon mo m montag lundi lun",
    "tuesdays tuesday tues tue tu t dienstag di mardi mar",
    "wednesdays wednesday weds wed we w mittwoch mi mercredi mer",
    "thursdays thursday thurs thur thu th r donnerstag do jeudi jeu",
    "fridays friday fri fr f freitag vendredi ven",
    "saturdays saturday sat sa s samstag samedi sam",
    "sundays sunday sun su u sonntag so dimanche dim",
]
_DAY = {name: day for day, names in enumerate(_NAMES) for name in names.split()} | {str(n + 1): n for n in range(7)}
_GROUPS = {
    **dict.fromkeys(["daily", "everyday", "alldays", "all", "dly", "täglich", "tgl", "touslesjours"], WEEK),
    **dict.fromkeys(["weekdays", "weekday", "wkdy"], Days(range(5))),
    **dict.fromkeys(["weekends", "weekend", "wknd"], Days((5, 6))),
}
_TOKEN = re.compile("|".join(sorted([*_GROUPS, *_DAY, "-"], key=len, reverse=True)))
_EXCEPT = re.compile(r"\b(?:except|exc?l?|not|außer|ausser|sauf)\b\.?")
_NOISE = re.compile(r"\b(?:and|only|runs|trains?|services?|timetable|schedule)\b|[ ,;/&+.|()]")
# Sundays have a timetable of their own where these codes are used.
_WORKING_DAYS = Days(range(6))


def day_text(cell: Any) -> str:
    return plain(int(cell) if is_number(cell) and abs(cell) < 1e9 and cell == int(cell) else cell)


def is_british(cells: list[Any]) -> bool:
    """Whether SO is Saturdays only, and not Sonntag."""
    return not any(re.search(r"\b(di|mi|do|sa|fr|täglich|tgl)\b", day_text(cell)) for cell in cells)


def read_days(cell: Any, british: bool = True) -> Days | None:
    """None if these are not days of the week."""
    text = re.sub(r" ?(?:[–—]|\b(?:to|thru|through|bis)\b) ?", "-", day_text(cell)[:100])
    if mask := _mask(text.replace(" ", "")):
        return mask
    runs, *excepted = _EXCEPT.split(text, maxsplit=1)
    if excepted:
        every, but = _listed(runs) if runs.strip() else WEEK, _listed(excepted[0])
        return every - but or None if every and but else None
    if (code := re.fullmatch(r"((?:su|th|[mtwfs])+)([ox])", text)) and (british or text != "so"):
        days = _listed(code[1])
        return (_WORKING_DAYS - days or None) if days and code[2] == "x" else days
    return _listed(text)


def _mask(text: str) -> Days | None:
    """One character a day."""
    if len(text) != 7:
        return None
    if re.fullmatch("[01]+|[yn]+|[xy_.-]+", text):
        return Days(n for n, mark in enumerate(text) if mark in "1yx")
    for letters, first in (("mtwtfss", 0), ("1234567", 0), ("smtwtfs", 6)):
        if all(mark in (letter, "-", ".", "_") for mark, letter in zip(text, letters, strict=True)):
            return Days((n + first) % 7 for n, mark in enumerate(text) if mark.isalnum())
    return None


def _tokens(word: str) -> list[str]:
    """Only short names run together, as in SaSu, so that `summer` is not Sunday, Monday and mercredi."""
    tokens = _TOKEN.findall(word)
    is_run = len(tokens) > 1 and "-" not in tokens
    return [] if is_run and len({len(token) > 2 for token in tokens}) > 1 else tokens


def _listed(text: str) -> Days | None:
    words = [word for word in _NOISE.split(text.replace("every day", "daily")) if word]
    tokens = [token for word in words for token in _tokens(word)]
    if "".join(tokens) != "".join(words) or not tokens or "-" in (tokens[0], tokens[-1]):
        return None
    days: list[int] = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token in _GROUPS:
            days += sorted(_GROUPS[token])
        elif token != "-":
            day = _DAY[token]
            if token == "t" and days and 1 <= days[-1] < 3:
                day = 3
            elif token == "s" and (days[-1:] == [5] or (not days and tokens[1:2] == ["m"])):
                day = 6
            if before == "-":
                days += [(days[-1] + step) % 7 for step in range(1, (day - days[-1]) % 7)]
            days.append(day)
    return Days(days) if len(set(days)) == len(days) else None


def days_in_words(days: Days) -> str:
    return ", ".join(WEEKDAYS[day].title() for day in sorted(days))
