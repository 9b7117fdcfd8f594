"""The sidings and double track that carry a published timetable with no train late."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from meetpass.formats.gtfs.track.double_track import double_stretches
from meetpass.formats.gtfs.track.following import keep_followers_apart, too_close
from meetpass.formats.gtfs.track.sidings import assign_tracks
from meetpass.formats.gtfs.trains.runs import Run, Timetable
from meetpass.formats.gtfs.words import counted, listed
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.railway.units import DISTANCE_NAME, METRES_PER_DISTANCE, METRES_PER_LENGTH

_MOST_SIDINGS = 16
_MOST_LOCATIONS = 500
_MOST_COMPARISONS = 20_000_000
_HEADWAY_STEP_S = 30


class _Try(NamedTuple):
    """The timetable, with following trains kept one headway apart as far as they can be."""

    headway_s: int
    timetable: Timetable
    waits: list[tuple[Run, Run, str]]
    too_close: dict[tuple[str, str], str]


@dataclass
class Track:
    """A line's track, and how the published timetable uses it."""

    timetable: Timetable
    headway_s: int
    sidings: dict[str, int]
    """How many at each place."""
    tracks: dict[tuple[Run, str], int]
    double_track: list[dict[str, str]] = field(default_factory=list)
    inferred: list[dict[str, Any]] = field(default_factory=list)
    """Each siding and stretch, with how often it is used."""


def with_sidings(timetable: Timetable, headway_s: int, sidings: dict[str, int]) -> Track:
    return Track(timetable, headway_s, sidings, assign_tracks(timetable, headway_s, (), sidings))


def infer_track(published: Timetable, headway_s: int, assumed: bool, train_length: float, notes: list[str]) -> Track:
    """An `assumed` headway gives way to the timetable, if trains follow each other more closely than that."""
    _check_size(published, headway_s)
    timetable, headway_s = _with_followers_apart(published, headway_s, assumed, notes)
    shortest = train_length * METRES_PER_LENGTH[timetable.units] / METRES_PER_DISTANCE[timetable.units]
    stretches = double_stretches(timetable, headway_s, max(0.01, shortest))
    ends = timetable.add_locations([end for stretch in stretches for end in (stretch.low, stretch.high)])
    positions = timetable.positions
    if len(positions) > _MOST_LOCATIONS:
        message = f"The track needs more than {_MOST_LOCATIONS} locations, which is the limit."
        refuse_file(message, "Set --from and --to, to take a part.")
    two_mains = {name for name, at in positions.items() if any(part.low <= at <= part.high for part in stretches)}
    tracks = assign_tracks(timetable, headway_s, two_mains, dict.fromkeys(positions, _MOST_SIDINGS))
    uses = Counter((place, track) for (_, place), track in tracks.items())
    double_track = [{"from": a, "to": b} for a, b in zip(ends[::2], ends[1::2], strict=True)]
    inferred = [
        _part("double", named["from"], named["to"], len(stretch.pairs), positions)
        for named, stretch in zip(double_track, stretches, strict=True)
    ]
    inferred += [_part("siding", place, place, count, positions) for (place, _), count in sorted(uses.items())]
    inferred.sort(key=lambda part: part["start"])
    notes += _describe(inferred, timetable)
    return Track(timetable, headway_s, Counter(place for place, _ in uses), tracks, double_track, inferred)


def _check_size(timetable: Timetable, headway_s: int) -> None:
    for count, _ in enumerate(timetable.pairs(headway_s)):
        if count * len(timetable.positions) > _MOST_COMPARISONS:
            refuse_file("Too many trains run at once to infer the track.", "Take fewer routes or days.")


def _with_followers_apart(
    published: Timetable, headway_s: int, assumed: bool, notes: list[str]
) -> tuple[Timetable, int]:
    shorter = range(headway_s - _HEADWAY_STEP_S, 0, -_HEADWAY_STEP_S) if assumed else ()
    tries = []
    for try_s in (headway_s, *shorter):
        timetable = published.copy()
        waits = keep_followers_apart(timetable, try_s)
        tries.append(_Try(try_s, timetable, waits, too_close(timetable, try_s)))
        if not tries[-1].too_close:
            break
    # The longest of those that do best: some pairs are too close for any headway.
    best = min(tries, key=lambda attempt: len(attempt.too_close))
    if best is not tries[0]:
        longer = tries[tries.index(best) - 1]
        (one, other), place = next(item for item in longer.too_close.items() if item[0] not in best.too_close)
        notes.append(
            f"The assumed headway was lowered to {best.headway_s / 60:g} min, since {one} and {other} follow each "
            f"other that closely at {place}. --headway-min sets it."
        )
    headway_s, timetable, waits, _ = best
    plain = {run.id: run.times for run in published.runs}
    if moved := [
        run.id for run in timetable.runs if any(run.times[at] != times for at, times in plain[run.id].items())
    ]:
        notes.append(f"To keep following trains apart, unpublished passing times were moved: train {listed(moved)}.")
    if waits:
        said = listed(f"{slow.id} for {fast.id} at {place}" for slow, fast, place in waits)
        notes.append(f"Trains pass each other between stations, so one was given a wait that is not published: {said}.")
    return timetable, headway_s


def _part(track: str, start: str, end: str, uses: int, positions: dict[str, float]) -> dict[str, Any]:
    return {"track": track, "from": start, "to": end, "start": positions[start], "end": positions[end], "uses": uses}


def _describe(inferred: list[dict[str, Any]], timetable: Timetable) -> list[str]:
    if not inferred:
        return ["No trains meet or pass, so no track was added."]
    unit, length = DISTANCE_NAME[timetable.units], max(timetable.positions.values())
    doubled = sum(part["end"] - part["start"] for part in inferred)
    sidings = sum(part["track"] == "siding" for part in inferred)
    notes = [
        f"The published times need {counted(sidings, 'siding')}, and double track on {doubled:,.1f} of the line's "
        f"{length:,.1f} {unit}. The real line may have more, or have it elsewhere: least sure is what is seldom used."
    ]
    for part in inferred:
        if part["track"] == "siding":
            notes.append(f"Siding at {part['from']}: taken by {counted(part['uses'], 'train')}.")
        else:
            where = f"{part['from']} to {part['to']} ({part['end'] - part['start']:,.2f} {unit})"
            notes.append(f"Double track from {where}: used by {counted(part['uses'], 'pair')} of opposing trains.")
    return notes
