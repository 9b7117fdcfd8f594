"""Trains on a known line: its spelling of their places, and which end each direction leads to."""

from collections.abc import Iterator, Sequence

from meetpass.formats.documents.trains.headings import OPPOSITES, direction_in
from meetpass.formats.sheets.cells import plain
from meetpass.formats.sheets.measures import squash, unaccented, words
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.source import too_many
from meetpass.formats.sheets.tables.records import Record
from meetpass.problems import Problem, unknown
from meetpass.railway.corridor import Corridor


class Places:
    def __init__(self, corridor: Corridor) -> None:
        self.corridor, self.index = corridor, corridor.indices()
        spellings: dict[str, set[str]] = {}
        for location in corridor.locations:
            for key in (_key(location.id), *(_post_key(unit + location.post) for unit in ("", "mp", "km"))):
                spellings.setdefault(key, set()).add(location.id)
        self._spellings = {key: ids.pop() for key, ids in spellings.items() if key and len(ids) == 1}

    def find(self, name: str) -> str | None:
        """By its name in any case or spacing, or by its milepost."""
        return name if name in self.index else self._spellings.get(_post_key(name)) or self._spellings.get(_key(name))

    def position(self, name: str) -> float:
        return self.corridor.locations[self.index[name]].position

    def respell(self, record: Record, field: str) -> Iterator[Problem]:
        if (name := record.get(field)) is not None:
            if found := self.find(name):
                record[field] = found
            else:
                yield unknown(record.place(field), "location", name, self.index)


def _key(name: str) -> str:
    return squash(unaccented(name))


def _post_key(text: str) -> str:
    return "@" + plain(text).replace(" ", "").removesuffix(".0")


def place_trains(
    trains: list[Record], patterns: list[Record], reader: Reader, places: Places | None, directions: Sequence[str]
) -> None:
    if places:
        for service in [*trains, *patterns]:
            named = [
                (service, "origin"),
                (service, "destination"),
                *((s, "location") for s in service.get("stops", [])),
            ]
            for record, field in [] if too_many(reader.problems) else named:
                reader.problems += places.respell(record, field)
        ways = _Directions(places, directions, trains)
        reader.problems += [
            *ways.problems,
            *(fault for train in trains for fault in ways.complete(train, reader.notes)),
        ]
    for train in trains:
        lacking = {"origin", "destination"} - train.keys() - train.failed
        if lacking and direction_of(train):
            train.failed |= lacking
            fix = "Set corridor to the line, to run them from end to end; or add the columns From and To."
            reader.problems.append(
                Problem("corridor", "Some trains have a direction, but no origin or destination.", fix)
            )
        train.pop("direction", None)


class _Directions:
    """`said` holds the user's answers: `EB=East Yard`, or `EB=increasing`."""

    def __init__(self, places: Places, said: Sequence[str], trains: list[Record]) -> None:
        self._places = places
        self._low, self._high = sorted((places.corridor.locations[n].id for n in (0, -1)), key=places.position)
        self._rises = {"increasing": True, "decreasing": False}
        self.problems: list[Problem] = []
        for way, back in OPPOSITES.items():
            if way in ("east", "west", "north", "south") and _names(self._high, way) and _names(self._low, back):
                self._learn(way, True)
        for train in trains:
            ends = [places.find(train.get(end, "")) for end in ("origin", "destination")]
            if ends[0] and ends[1] and (word := direction_of(train)):
                self._learn(word, places.position(ends[1]) > places.position(ends[0]))
        for text in said:
            word, _, meaning = text.rpartition("=")
            if word.strip() and (rises := self._towards(meaning)) is not None:
                self._learn(word, rises)
            else:
                self.problems.append(Problem("direction", f"'{text[:60]}' does not say which way.", self._fix("EB")))

    def complete(self, train: Record, notes: list[str]) -> Iterator[Problem]:
        """A train that lacks an origin or a destination runs from or to the end of the line."""
        if (word := direction_of(train)) is None or ("origin" in train and "destination" in train):
            return
        if (rises := self._towards(word)) is None:
            train.failed |= {"origin", "destination"}
            yield Problem("direction", f"Nothing says which way '{word}' is.", self._fix(word))
            return
        origin, destination = (self._low, self._high) if rises else (self._high, self._low)
        train.update({"origin": origin, "destination": destination} | train)
        notes.append(
            f"'{word}' was read as from '{origin}' to '{destination}'. If not, set direction to \"{word}={origin}\"."
        )

    def _towards(self, text: str) -> bool | None:
        said = words(text)
        place = self._places.find(" ".join(said[1:]) if said[:1] in (["to"], ["towards"]) else text.strip())
        if place in (self._low, self._high):
            return place == self._high
        return self._rises.get(direction_in(text) or plain(text))

    def _learn(self, word: str, rises: bool) -> None:
        way = direction_in(word) or plain(word)
        self._rises[way] = rises
        if way in OPPOSITES:
            self._rises[OPPOSITES[way]] = not rises

    def _fix(self, word: str) -> str:
        return f'Set direction to "{word}={self._high}" or "{word}={self._low}", whichever end it leads to.'


def direction_of(train: Record) -> str | None:
    if "direction" in train:
        return str(train["direction"]).strip()[:60]
    return next((text[:60] for text in train.headings if direction_in(text) or plain(text).startswith("to ")), None)


def _names(location: str, way: str) -> bool:
    return any(word.startswith(way) for word in words(location))
