"""From mileposts, which may jump, start again or run backwards, to positions, which do not."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from meetpass.formats.sheets.measures import POSITION, convert, squash
from meetpass.formats.sheets.reader import Reader
from meetpass.formats.sheets.tables.records import Record
from meetpass.formats.sheets.values.positions import MILES, Mark, Post
from meetpass.problems import Problem
from meetpass.railway.mileposts import CHAINS_PER_MILE, YARDS_PER_MILE
from meetpass.railway.units import DISTANCE_NAME, TOLERANCE

# A step this many times the usual one, and at least this long, may hide an equation.
_JUMP, _LEAST_JUMP = 4, 30
# A milepost and a measured distance that differ by no more than this agree.
_SURVEY_ERROR = 0.25
_AIDS = ("distance", "to_next", "from_last", "switch1", "switch2", "chains", "yards", "subdivision")


class _Tie(NamedTuple):
    """Posts from `post` to `post + reach` lie at positions from `position`, moving by `sense` for each."""

    post: Post
    position: float
    reach: float
    sense: float


class Survey:
    """Gives each location its position and its label, and then says where other mileposts lie."""

    def __init__(self, rows: list[Record], reader: Reader) -> None:
        self._reader = reader
        for row in rows:
            self._mark(row)
        self.locations = list(self._joined(rows))
        marked = [row for row in self.locations if "position" in row]
        marks = _oriented([row["position"] for row in marked])
        along = _along(marks)
        measured = self._measured(along if len(marked) == len(self.locations) else None)
        if measured:
            placed = dict(zip(map(id, self.locations), measured, strict=True))
            along = [placed[id(row)] for row in marked]
        else:
            self._query_steps(marked, marks, along)
        self._moved = any(
            len(mark.posts) > 1 or mark.posts[0].value != at for mark, at in zip(marks, along, strict=True)
        )
        self._ties = list(_ties(marks, along))
        if self._moved or not all(mark.plain for mark in marks):
            for row, mark in zip(marked, marks, strict=True):
                row.setdefault("milepost", mark.label)
        for row, position in zip(self.locations if measured else marked, measured or along, strict=True):
            row["position"] = position
        for row in self.locations:
            for aid in _AIDS:
                row.pop(aid, None)
        if self._moved and len(along) > 1:
            self._reader.notes.append(
                f"The mileposts do not run in one series, and were kept as labels. Positions run from {along[0]:g} to "
                f"{along[-1]:g}, so the line is {abs(along[-1] - along[0]):g} {DISTANCE_NAME[reader.units]} long."
            )

    def positions(self, mark: Mark, subdivision: object = None) -> list[float]:
        """Everywhere on the line that a milepost, or a location's name, could mean."""
        named = [row for row in self.locations if not mark.plain and squash(row.get("id", "")) == squash(mark.label)]
        if named or not mark.posts:
            return [row["position"] for row in named if "position" in row]
        if not self._moved:
            return [mark.posts[0].value]
        found = set.intersection(*(self._places(post, subdivision) for post in mark.posts))
        return sorted(found)

    def _places(self, post: Post, subdivision: object) -> set[float]:
        series = post.series or squash(str(subdivision or ""))
        ties = [tie for tie in self._ties if tie.post.series == series]
        if not series or not any(tie.post.series for tie in self._ties):
            ties = self._ties
        offsets = ((tie, post.value - tie.post.value) for tie in ties)
        return {
            round(tie.position + offset * tie.sense, 6)
            for tie, offset in offsets
            if min(0, tie.reach) - TOLERANCE <= offset <= max(0, tie.reach) + TOLERANCE
        }

    def _mark(self, row: Record) -> None:
        """Make one mark of the columns that together say where a row is."""
        ends = [row[end] for end in ("switch1", "switch2") if end in row]
        if "position" not in row and "position" not in row.failed and ends:
            middle = round(sum(end.posts[0].value for end in ends) / len(ends), 9)
            label = " to ".join(dict.fromkeys(end.label for end in ends))[:100]
            row["position"] = Mark(label, (Post(middle, ends[0].posts[0].series),), all(end.plain for end in ends))
        if not row.has_column("position"):
            for aid in sorted(row.failed & set(_AIDS)):
                self._reader.problems.append(
                    Problem(row.place(aid), "It is not a number or a milepost.", "Correct it.")
                )
                row.failed.add("position")
        if (mark := row.get("position")) is None:
            return
        for part, in_a_mile, shape in (("chains", CHAINS_PER_MILE, "{:02g}ch"), ("yards", YARDS_PER_MILE, "{:g}yd")):
            if not row.has_column(part) or not row.has_column("position"):
                continue
            if not 0 <= (count := row.get(part, 0)) < in_a_mile:
                fix = f"Give fewer than {in_a_mile}, or set {row.choice(part, 'ignore')}."
                self._reader.problems.append(Problem(row.place(part), f"{count:g} {part} are not part of a mile.", fix))
            extra = convert(count / in_a_mile, MILES, POSITION.unit(self._reader.units))
            post = mark.posts[0]._replace(value=round(mark.posts[0].value + extra, 9))
            mark = Mark(f"{mark.label}{'m' * mark.label[-1].isdigit()} {shape.format(count)}", (post,))
        series = squash(str(row.get("subdivision", "")))
        row["position"] = mark._replace(posts=tuple(post._replace(series=post.series or series) for post in mark.posts))

    def _joined(self, rows: list[Record]) -> Iterator[Record]:
        """A location may take two rows: for a second siding, or for its milepost in each of two series."""
        values = [row["position"].posts[0].value for row in rows if "position" in row]
        steps = [b - a for a, b in pairwise(values) if b != a] or [0]
        before, earlier = None, None
        for row in rows:
            if before is not None and row.keys() == {"to_next"}:
                before.setdefault("to_next", row["to_next"])  # printed between the two stations
            elif before is None or "id" not in row or row["id"] != before.get("id"):
                yield row
                earlier, before = before, row
            elif _place(row) == _place(before) and "sidings" in row and "sidings" in before:
                before["sidings"] += row["sidings"]
                self._reader.notes.append(
                    f"The location in {row.place()} repeats, so its siding was added to those above."
                )
            elif _is_equation(earlier, before, row, median(map(abs, steps))):
                back, ahead = before["position"], row["position"]
                before.update(row | before | {key: row[key] for key in ("to_next",) if key in row})
                before["position"] = Mark(f"{back.label} = {ahead.label}"[:100], back.posts + ahead.posts)
                self._reader.notes.append(
                    f"'{row['id']}' has two rows, and was read as one place, {before['position'].label}."
                )
            else:
                yield row
                earlier, before = before, row

    def _measured(self, along: list[float] | None) -> list[float] | None:
        """Positions from a column of distances, if there are no mileposts or these misstate a few sections."""
        readings = list(_distances(self.locations, guess=along is not None))
        if not readings or along is None:
            return readings[0][1] if readings and not _has_posts(self.locations) else None
        sense = _sense(along)

        def misstated(distances: list[float]) -> list[int]:
            steps = zip(pairwise(along), pairwise(distances), strict=True)
            return [n for n, ((a, b), (c, d)) in enumerate(steps) if abs((b - a) * sense - abs(d - c)) > _SURVEY_ERROR]

        field, distances = min(readings, key=lambda reading: len(misstated(reading[1])))
        wrong, first = misstated(distances), self.locations[0]
        title = first.block.title(first.block.column_of(field) or 0)
        if len(wrong) * 2 > len(along) - 1:
            self._reader.notes.append(
                f"Column '{title}' does not agree with the mileposts, and was not used. To use it, "
                f"set {first.choice('position', 'Milepost label')}."
            )
        if not wrong or len(wrong) * 2 > len(along) - 1:
            return None
        a, b = (row.get("id") for row in self.locations[wrong[0] : wrong[0] + 2])
        self._reader.notes.append(
            f"Positions come from column '{title}', since the mileposts misstate the way from '{a}' to '{b}'."
        )
        return [round(along[0] + sense * abs(distance - distances[0]), 9) for distance in distances]

    def _query_steps(self, rows: list[Record], marks: list[Mark], along: list[float]) -> None:
        sense, unit = _sense(along), DISTANCE_NAME[self._reader.units]
        steps = [(b - a) * sense for a, b in pairwise(along)]
        usual = median(map(abs, steps)) if steps else 0
        fix = "write both mileposts where they change, as in 38.0 = 138.0, or add a column called Distance."
        for n, step in enumerate(steps):
            way = f"From '{rows[n].get('id')}' at {marks[n].label} to '{rows[n + 1].get('id')}' at {marks[n + 1].label}"
            others = median(abs(other) for m, other in enumerate(steps) if m != n) if 1 < len(steps) < 5 else usual
            if step >= _LEAST_JUMP and step > _JUMP * others:
                self._reader.notes.append(
                    f"{way} the mileposts jump by {step:g} {unit}. If the line is not so long, {fix}"
                )
            elif step > 0 and marks[n].posts[-1].series != marks[n + 1].posts[0].series:
                self._reader.notes.append(f"{way} the series changes, and was taken to run on. If it does not, {fix}")
            elif step < 0 and n + 1 < len(steps) and 0 < steps[n + 1] < -step:
                message = f"{way} the mileposts go back."
                self._reader.problems.append(
                    Problem(rows[n + 1].place("position"), message, f"If they start again, {fix}")
                )


def _place(row: Record) -> object:
    return next((row[field].posts for field in ("position", "distance") if field in row), None)


def _has_posts(rows: list[Record]) -> bool:
    return any("position" in row or "position" in row.failed for row in rows)


def _is_equation(earlier: Record | None, before: Record, row: Record, usual_step: float) -> bool:
    """Two mileposts near each other are likelier a slip, or the two ends of a siding."""
    if "position" not in row or "position" not in before or len(before["position"].posts + row["position"].posts) > 2:
        return False
    back, ahead = before["position"].posts[0], row["position"].posts[0]
    came = back.value - earlier["position"].posts[-1].value if earlier and "position" in earlier else 0
    step = ahead.value - back.value
    same_distance = "distance" in row and row["distance"] == before.get("distance")
    far = abs(step) > 2 * usual_step
    return ahead != back and (same_distance or ahead.series != back.series or step * came < 0 or far or not ahead.value)


def _sense(values: list[float]) -> int:
    """1 if they mostly rise, and -1 if they mostly fall."""
    return 1 if sum((b > a) - (b < a) for a, b in pairwise(values)) >= 0 else -1


def _oriented(marks: list[Mark]) -> list[Mark]:
    """An equation is written for one direction of travel, and the list may run in the other."""
    marks = list(marks)
    for n, mark in enumerate(marks):
        if len(mark.posts) < 2:
            continue
        behind = [other.posts[-1] for other in marks[max(0, n - 2) : n]]
        ahead = [other.posts[0] for other in marks[n + 1 : n + 3]]
        (faults, length), (turned_faults, turned_length) = (
            _fit(behind, posts, ahead) for posts in (mark.posts, mark.posts[::-1])
        )
        if turned_faults < faults or (turned_faults == faults and turned_length * 2 < length):
            marks[n] = mark._replace(posts=mark.posts[::-1])
    return marks


def _fit(behind: list[Post], equation: tuple[Post, ...], ahead: list[Post]) -> tuple[int, float]:
    """How many of its two sides this reading leaves out of series or out of order, and how long it makes them."""
    faults, length = 0, 0.0
    for post, side in ((equation[0], behind[::-1]), (equation[1], ahead)):
        if side:
            turns_back = len(side) > 1 and (side[0].value - post.value) * (side[1].value - side[0].value) < 0
            faults += turns_back + 2 * (post.series != side[0].series) + (post.value == side[0].value)
            length += abs(side[0].value - post.value)
    return faults, length


def _along(marks: list[Mark]) -> list[float]:
    """The first series keeps its numbers, and each later one carries on from it."""
    series: list[list[float]] = [[]]
    for mark in marks:
        series[-1].append(mark.posts[0].value)
        series += [[post.value] for post in mark.posts[1:]]
    if len(series[0]) == 1 and len(series) > 1:
        del series[0]
    positions, sense = list(series[0]), _sense(series[0])
    for values in series[1:]:
        start, turn = positions[-1], sense * _sense(values)
        positions += [round(start + turn * (value - values[0]), 9) for value in values[1:]]
    return positions


def _distances(rows: list[Record], guess: bool) -> Iterator[tuple[str, list[float]]]:
    """Each way to measure the line. With mileposts to test it against, a bare `Distance` may be any of the three."""
    for field in ("distance", "to_next", "from_last"):
        given = [row[field].posts[0].value if field in row else None for row in rows]
        if field == "distance" and len(given) > 1 and None not in given[1:]:
            yield field, [value or 0 for value in given]
        for kind, steps in (("to_next", given[:-1]), ("from_last", given[1:])):
            if steps and None not in steps and (field == kind or (guess and field == "distance")):
                yield field, [round(total, 9) for total in accumulate((step or 0 for step in steps), initial=0.0)]


def _ties(marks: list[Mark], along: list[float]) -> Iterator[_Tie]:
    """Where an equation lies somewhere in a section, each of its two series may hold for all of it."""
    steps = [b.posts[0].value - a.posts[-1].value for a, b in pairwise(marks)]
    true = [abs(abs(step) - abs(b - a)) <= _SURVEY_ERROR for step, (a, b) in zip(steps, pairwise(along), strict=True)]
    for n, step in enumerate(steps):
        start, end, length = marks[n].posts[-1], marks[n + 1].posts[0], along[n + 1] - along[n]
        if true[n] and step:
            yield _Tie(start, along[n], step, length / step)
        elif length:
            for post, position, beside, way in ((start, along[n], n - 1, 1), (end, along[n + 1], n + 1, -1)):
                rising = steps[beside] > 0 if 0 <= beside < len(steps) else step > 0
                reach = abs(length) * (1 if rising else -1)
                yield _Tie(post, position, reach * way, length / reach)
