"""What a grid writes beside a station, and beside a time."""

import re
from typing import Any

from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.values.times import looks_like_time

_EVENTS = {
    **dict.fromkeys(["arr", "ar", "a", "an", "arrive", "arrives", "arrival", "ank"], "arr"),
    **dict.fromkeys(["dep", "dp", "d", "ab", "lv", "leave", "depart", "departs", "departure", "dép", "abf"], "dep"),
    **dict.fromkeys(["pass", "passes", "passing", "p"], "pass"),
    **dict.fromkeys(["plat", "platform", "plt", "gleis"], "platform"),
    "track": "track",
}
_EVENT = r"\(?(arr(?:ives?|ival)?|ar|dep(?:arts?|arture)?|dp|lv|pass(?=\))|an|ab|(?<=\()[ad])\.?\)?"
_NAME_AND_EVENT = re.compile(rf"(.{{1,100}}?)[ ,:-]+{_EVENT}", re.IGNORECASE)
_EVENT_AND_NAME = re.compile(r"(arr?|dep|dp|lv)\.? (.+)", re.IGNORECASE)
_TIME = r"(?:\d\d?[:.]\d\d|\d{4})(?::\d\d)?[½Hh]?"
_TWO_TIMES = re.compile(rf"(?:a(?:rr)?\.? ?)?({_TIME})a?[\s/–-]+(?:d(?:ep)?\.? ?)?({_TIME})d?", re.IGNORECASE)
# A letter for the kind of stop: to set down, to pick up, on request.
_LETTERED = re.compile(rf"(arr|dep|[adpsfxurl])\.? ?({_TIME}.{{0,4}})|({_TIME}) ?([dsfxur])", re.IGNORECASE)


def event_in(cell: Any) -> str | None:
    """`arr`, `dep`, `pass`, `track` or `platform`, if the cell is a word for one."""
    return _EVENTS.get(plain(cell).strip("().: ")) if isinstance(cell, str) and len(cell) < 15 else None


def name_and_event(text: str) -> tuple[str, str | None]:
    if found := _NAME_AND_EVENT.fullmatch(text):
        return found[1], event_in(found[2])
    if found := _EVENT_AND_NAME.fullmatch(text):
        return found[2], event_in(found[1])
    return text, None


def times_in(cell: Any) -> list[tuple[str | None, Any]]:
    """Each with the event that the cell itself gives it. Dots, arrows and words hold none."""
    if isinstance(cell, str):
        if not re.search(r"\d", cell) and not cell.lstrip().startswith("#"):  # but #REF! has to be reported
            return []
        if both := _TWO_TIMES.fullmatch(cell.strip()):
            return [("arr", both[1]), ("dep", both[2])]
        if lettered := _LETTERED.fullmatch(cell.strip()):
            return [(event_in(lettered[1] or lettered[4]), lettered[2] or lettered[3])]
        if re.fullmatch(r"\d\d?/\d\d\D?", cell.strip()):
            return [("pass", cell)]
    return [] if cell is None else [(None, cell)]


def is_timed(cell: Any) -> bool:
    return any(looks_like_time(time) for _, time in times_in(cell))


def is_clock(cell: Any) -> bool:
    """A time that could not be a milepost."""
    return bool(re.search(r"\d:\d\d", str(cell)))
