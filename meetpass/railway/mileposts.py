"""Mileposts as railways write them: `A 21.5`, `38.0 = 138.0`, `5m 72ch`, `12+400`."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from meetpass.railway.corridor import Corridor, Location
from meetpass.railway.units import DISTANCE_NAME, METRES_PER_DISTANCE, TOLERANCE, Units

CHAINS_PER_MILE = 80
YARDS_PER_MILE = 1760
Form = Literal["decimal", "chains", "yards", "metres"]

_MILES = r"(?P<whole>\d{1,4}) ?(?:miles?|mi|m)[ .,]*"
_NUMBERS: dict[Form, str] = {
    "chains": _MILES + r"(?P<part>[0-7]?\d(?:[.,]\d+)?) ?(?:chains?|chs?|c)\.?",
    "yards": _MILES + r"(?P<part>\d{1,4}) ?(?:yards?|yds?|y)\.?",
    "metres": r"(?P<whole>\d{1,4}) ?(?:km ?\+?|\+) ?(?P<part>\d{3}(?:[.,]\d+)?) ?m?",
    "decimal": r"(?P<whole>[-−]?\d{1,5}(?:[.,]\d+)?)",
}
_PREFIX, _SUFFIX = (
    r"(?P<prefix>(?:(?:mp|km|pk)[ .]{0,2})?(?:[^\W\d_]{1,4}[ .:-]{0,2})??)",
    r"(?P<suffix> ?[^\W\d_]{0,3})",
)
_FORMS = {form: re.compile(_PREFIX + number + _SUFFIX, re.IGNORECASE) for form, number in _NUMBERS.items()}
_PARTS: dict[Form, int] = {"chains": CHAINS_PER_MILE, "yards": YARDS_PER_MILE, "metres": 1000}
_SYSTEMS: dict[Form, Units] = {"chains": "imperial", "yards": "imperial", "metres": "metric"}
_SIDE = re.compile(r"\b(back|bk|ahead|ahd|ah)\b\.?", re.IGNORECASE)
# Posts are a little out of place, and labels are rounded. Beyond this share of a section, an equation lies in it.
_SURVEY_ERROR = 0.02


@dataclass(frozen=True)
class Milepost:
    value: float
    """Miles or km from its own zero."""
    form: Form = "decimal"
    prefix: str = ""
    suffix: str = ""

    @property
    def system(self) -> Units | None:
        """The units that its form implies."""
        return _SYSTEMS.get(self.form)

    def __str__(self) -> str:
        if self.form == "decimal" or self.value < 0:
            return f"{self.prefix}{round(self.value, 2):g}{self.suffix}"
        whole, part = divmod(round(self.value * _PARTS[self.form]), _PARTS[self.form])
        shape = {"chains": "{}m {:02d}ch", "yards": "{}m {}yd", "metres": "{}+{:03d}"}[self.form]
        return self.prefix + shape.format(whole, part) + self.suffix


def read_milepost(text: str) -> list[Milepost]:
    """One post; or both sides of an equation, in the order written; or nothing, if the text is not a milepost."""
    sides = _SIDE.sub("", unicodedata.normalize("NFKC", text)).split("=")
    posts = [post for side in sides if (post := _post(" ".join(side.split())))]
    return posts if len(posts) == len(sides) <= 2 else []


def _post(text: str) -> Milepost | None:
    for form, pattern in _FORMS.items():
        if found := pattern.fullmatch(text):
            value = float(found["whole"].replace(",", ".").replace("−", "-"))
            if form != "decimal":
                value = round(value + float(found["part"].replace(",", ".")) / _PARTS[form], 9)
            prefix = found["prefix"]
            if value < 0 and prefix[-1:].isalpha():  # the hyphen of
                value, prefix = -value, prefix + "-"
            return Milepost(value, form, prefix, found["suffix"])
    return None


def milepost_at(corridor: Corridor, position: float) -> str | None:
    """How the railway would write a position. None if the line has no mileposts, or does not reach that far."""
    if all(location.milepost is None for location in corridor.locations):
        return None
    for location in corridor.locations:
        if abs(location.position - position) <= TOLERANCE:
            return location.post
    for before, after in pairwise(corridor.locations):
        if min(before.position, after.position) < position < max(before.position, after.position):
            return _between(before, after, position, corridor.units)
    return None


def _between(before: Location, after: Location, position: float, units: Units) -> str:
    """Counted along the series that joins the two. Where none does, as a distance from the nearer."""
    length = abs(after.position - before.position)
    for start in reversed(read_milepost(before.post)):
        for end in read_milepost(after.post):
            if _span_is(abs(end.value - start.value), length * METRES_PER_DISTANCE[units]):
                share = abs(position - before.position) / length
                return str(replace(start, value=start.value + share * (end.value - start.value)))
    near, far = sorted((before, after), key=lambda location: abs(location.position - position))
    return f"{round(abs(position - near.position), 2):g} {DISTANCE_NAME[units]} from {near.post} towards {far.post}"


def _span_is(span: float, metres: float) -> bool:
    """A line in km may keep its mileposts, and the other way round."""
    return any(abs(span * size - metres) <= _SURVEY_ERROR * metres for size in METRES_PER_DISTANCE.values())
