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
    def names(self) -> list[str]:
        return list(dict.fromkeys(unit.name for unit in self.spellings.values()))


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def unaccented(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def squash(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(words(text))


def spelt(*units: tuple[str, float, Units | None]) -> dict[str, Unit]:
    named = [(names.split(), Unit(names.split()[0], size, system)) for names, size, system in units]
    return {squash(spelling): unit for spellings, unit in named for spelling in spellings}


_EXTENT = spelt(
    ("mi mile miles mp milepost", 1609.344, "imperial"),
    ("km kms kilometre kilometres kilometer kilometers pk", 1000, "metric"),
    ("ft feet foot", 0.3048, "imperial"),
    ("m metre metres meter meters", 1, "metric"),
    ("yd yds yards", 0.9144, "imperial"),
    ("chains chain ch", 20.1168, "imperial"),
)
_MILES_AND_CHAINS = spelt(("miles.chains m.ch m.c mi.ch mm.cc miles.ch milesandchains", 1609.344, "imperial"))
# A car's size is the user's to give. A standard length unit is 21 ft.
_ROLLING_STOCK = spelt(("cars car carlengths wagons wagon coaches vehicles", 0, None), ("SLU SLUs", 6.4008, None))
_SPEED = spelt(
    ("mph mi/h milesperhour", 1.609344, "imperial"),
    ("km/h kph kmph km/hr kmperhour", 1, "metric"),
    ("m/s", 3.6, "metric"),
)
_TIME = spelt(("min mins minute minutes", 60, None), ("s sec secs seconds", 1, None), ("h hr hrs hours", 3600, None))
_CLOCK_FORMS = spelt(("h:mm hh:mm h:mm:ss hh:mm:ss", 60, None), ("m:ss mm:ss min:sec", 1, None))
_TIME_OF_DAY = spelt(
    ("hh.mm h.mm", 0, None), ("hours decimalhours", 3600, None), ("minutes min", 60, None), ("days", 86_400, None)
)
_WEIGHT = spelt(("tons ton ustons shorttons", 907.18474, "imperial"), ("tonnes tonne t", 1000, "metric"))
_POWER = spelt(("hp horsepower", 745.699872, "imperial"), ("kW kilowatts", 1000, "metric"))
_CURRENCIES = ("", "usd", "eur", "gbp", "cad", "aud", "nok", "sek", "chf", "dollars")
_RATE = {
    f"{money}{per}{period}": Unit(name, size)
    for money in _CURRENCIES
    for per in ("", "per")
    for name, size, periods in (("per hour", 1, ("h", "hr", "hour", "")), ("per minute", 60, ("min", "minute")))
    for period in periods
}

POSITION = Measure(_EXTENT | _MILES_AND_CHAINS, "mi", "km")
LENGTH = Measure(_EXTENT, "ft", "m")
TRAIN_LENGTH = Measure(_EXTENT | _ROLLING_STOCK, "ft", "m")
"""Of a train, or of the track that holds one."""
SPEED = Measure(_SPEED, "mph", "km/h")
WEIGHT = Measure(_WEIGHT, "tons", "tonnes")
POWER = Measure(_POWER, "hp", "kW")
MINUTES = Measure(_TIME | _CLOCK_FORMS, "min", "min")
SECONDS = Measure(_TIME | _CLOCK_FORMS, "s", "s")
TIME_OF_DAY = Measure(_TIME_OF_DAY, "hh.mm", "hh.mm")
"""How a bare number may stand for a time."""
MASS = Measure(_WEIGHT, "tonnes", "tonnes")
FORCE = Measure(spelt(("kN kilonewtons", 1, None), ("lbf lb lbs", 0.0044482216, None)), "kN", "kN")
BRAKING = Measure(
    spelt(("m/s² m/s/s", 1, None), ("mph/s mphps", 0.44704, None), ("km/h/s", 1 / 3.6, None)), "m/s²", "m/s²"
)
FORCE_PER_SPEED = Measure(spelt(("kN/mph", 1 / 1.609344, "imperial"), ("kN/kph", 1, "metric")), "kN/mph", "kN/kph")
FORCE_PER_SPEED_SQUARED = Measure(
    spelt(("kN/mph²", 1 / 1.609344**2, "imperial"), ("kN/kph²", 1, "metric")), "kN/mph²", "kN/kph²"
)
HOURLY_COST = Measure(_RATE, "per hour", "per hour")
MONEY = Measure(dict.fromkeys(_CURRENCIES, Unit("money", 1)), "", "")


def is_unit(text: str) -> bool:
    """Whether a cell could belong to a row of units under the header."""
    key = squash(text)
    others = ("", "hhmm", "hmm", "hhmmss", "yn", "yesno", "text", "name", "unit", "units", "pct", "percent", "count")
    return key in others or any(
        measure.find(text) for measure in (POSITION, TRAIN_LENGTH, SPEED, WEIGHT, POWER, MINUTES, HOURLY_COST)
    )


def convert(value: float, source: Unit, target: Unit) -> float:
    return value if source.size == target.size else float(f"{value * source.size / target.size:.12g}")
