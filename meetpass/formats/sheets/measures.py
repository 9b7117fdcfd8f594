"""The units that people write in headers and beside numbers."""

import re
import unicodedata
from dataclasses import dataclass

from meetpass.railway.units import Units


@dataclass(frozen=True)
class Unit:
    name: str
    size: float
    system: Units | None = None


@dataclass(frozen=True, eq=False)
class Measure:
    spellings: dict[str, Unit]
    imperial: str
    metric: str

    def unit(self, units: Units) -> Unit:
        """The unit that a document holds this in."""
        return self.spellings[squash(self.imperial if units == "imperial" else self.metric)]

    def find(self, text: str) -> Unit | None:
        key = "ft" if text.strip() in ("'", "′", "’") else squash(text)
        return self.spellings.get(key) or self.spellings.get(key.removeprefix("in"))

    @property
    def names(self) -> str:
        return ", ".join(dict.fromkeys(unit.name for unit in self.spellings.values()))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def squash(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(words(text))


def spelt(*units: tuple[str, float, Units | None]) -> dict[str, Unit]:
    return {
        squash(spelling): Unit(names.split()[0], size, system)
        for names, size, system in units
        for spelling in names.split()
    }


_EXTENT = spelt(
    ("mi mile miles mp milepost", 1609.344, "imperial"),
    ("km kms kilometre kilometres kilometer kilometers", 1000, "metric"),
    ("ft feet foot", 0.3048, "imperial"),
    ("m metre metres meter meters", 1, "metric"),
    ("yd yds yards", 0.9144, "imperial"),
)
_SPEED = spelt(
    ("mph mi/h milesperhour", 1.609344, "imperial"),
    ("km/h kph kmph km/hr kmperhour", 1, "metric"),
    ("m/s", 3.6, "metric"),
)
_TIME = spelt(("min mins minute minutes", 60, None), ("s sec secs seconds", 1, None), ("h hr hrs hours", 3600, None))
_WEIGHT = spelt(("tons ton ustons shorttons", 907.18474, "imperial"), ("tonnes tonne t", 1000, "metric"))
_POWER = spelt(("hp horsepower", 745.699872, "imperial"), ("kW kilowatts", 1000, "metric"))
_RATE = {
    f"{money}{per}{period}": Unit(name, size)
    for money in ("", "usd", "eur", "gbp", "cad", "aud", "nok", "sek", "chf", "dollars")
    for per in ("", "per")
    for name, size, periods in (("per hour", 1, ("h", "hr", "hour", "")), ("per minute", 60, ("min", "minute")))
    for period in periods
}

POSITION = Measure(_EXTENT, "mi", "km")
LENGTH = Measure(_EXTENT, "ft", "m")
SPEED = Measure(_SPEED, "mph", "km/h")
WEIGHT = Measure(_WEIGHT, "tons", "tonnes")
POWER = Measure(_POWER, "hp", "kW")
MINUTES = Measure(_TIME, "min", "min")
SECONDS = Measure(_TIME, "s", "s")
HOURLY_COST = Measure(_RATE, "per hour", "per hour")


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units under the header."""
    key = squash(text)
    others = ("", "hhmm", "hmm", "hhmmss", "yn", "yesno", "text", "name", "unit", "units", "pct", "percent", "count")
    return key in others or any(
        measure.find(text) for measure in (POSITION, SPEED, WEIGHT, POWER, MINUTES, HOURLY_COST)
    )


def convert(value: float, source: Unit, target: Unit) -> float:
    return value if source.size == target.size else float(f"{value * source.size / target.size:.12g}")
