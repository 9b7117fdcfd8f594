"""From a feed to a corridor, its traffic and the published timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from meetpass.formats.gtfs.choices import MOST_DAYS, Choices
from meetpass.formats.gtfs.feed import Feed
from meetpass.formats.gtfs.line.choose import choose_line
from meetpass.formats.gtfs.routes import Route, choose_routes, read_routes, type_names
from meetpass.formats.gtfs.service import read_service, routes_sharing
from meetpass.formats.gtfs.track.infer import Track, infer_track, with_sidings
from meetpass.formats.gtfs.track.sidings import meeting_places
from meetpass.formats.gtfs.trains.documents import as_plan, as_train, top_speed
from meetpass.formats.gtfs.trains.overnight import fit_to_the_days
from meetpass.formats.gtfs.trains.runs import Timetable, make_timetable
from meetpass.formats.gtfs.trains.turnarounds import turnarounds
from meetpass.formats.gtfs.words import counted, listed
from meetpass.formats.sheets.sheet import refuse_file
from meetpass.problems import BadInput, Problem
from meetpass.railway.clock import seconds, whole_seconds
from meetpass.railway.corridor import Corridor, Rules
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.railway.units import LENGTH_NAME, Units
from meetpass.railway.verifier import Violation, find_violations

_TRAIN_LENGTH: dict[Units, float] = {"imperial": 650, "metric": 200}
_TRAM_LENGTH: dict[Units, float] = {"imperial": 200, "metric": 60}
_TRAM_HEADWAY_MIN = 1
_COST_IN_MINUTES = {"delay_cost_per_hour": 60}
_MOST_CONFLICTS = 10_000


@dataclass
class ImportedFeed:
    corridor: Corridor
    traffic: Traffic
    track: Track
    suggested_sidings: list[dict[str, Any]] | None
    """None once any track has been added."""
    notes: list[str]
    """What was converted, assumed or left out."""

    @property
    def document(self) -> dict[str, Any]:
        suggested = {} if self.suggested_sidings is None else {"suggested_sidings": self.suggested_sidings}
        return {"corridor": self.corridor.to_json(), "traffic": self.traffic.to_json(), **suggested}

    @cached_property
    def timetable(self) -> list[dict[str, Any]]:
        """As published, in the form that results have."""
        return [as_plan(run, self.track.tracks) for run in self.track.timetable.runs]

    @cached_property
    def conflicts(self) -> list[Violation]:
        """What keeps the published timetable from running on the corridor."""
        plans = [TrainPlan.parse(plan) for plan in self.timetable]
        return find_violations(self.corridor, self.traffic, plans, limit=_MOST_CONFLICTS)


def import_gtfs(
    data: bytes, route: str | Sequence[str], day: date, units: Units, choices: Choices | None = None
) -> ImportedFeed:
    choices, notes = choices or Choices(), list[str]()
    feed = Feed(data, choices.encoding, notes)
    every_route = read_routes(feed)
    routes = choose_routes(every_route, [route] if isinstance(route, str) else route, notes)
    timetable = _read_timetable(feed, routes, every_route, day, units, choices, notes)
    stations = list(timetable.positions)
    lengths, headway_min = _lengths(routes, units, choices, notes), _headway_min(routes, choices, notes)
    headway_s, longest = whole_seconds(headway_min), max(lengths.values())
    # Before any location is added, since a short section's speed is mostly rounding.
    speeds = {
        route.id: top_speed([run for run in timetable.runs if run.trip.route == route.id], timetable.positions)
        for route in routes
    }
    fit_to_the_days(timetable, choices.days, headway_s, notes)

    suggested = None
    if choices.infer_track:
        track = infer_track(timetable, headway_s, choices.headway_min is None, longest, notes)
        headway_min = headway_min if track.headway_s == headway_s else track.headway_s / 60
    else:
        meets = meeting_places(timetable, stations)
        _note_meets(meets, choices.add_sidings, notes)
        track = with_sidings(timetable, headway_s, dict.fromkeys(meets, 1) if choices.add_sidings else {})
        suggested = None if choices.add_sidings else _suggestions(meets, timetable, longest)

    name = " and ".join(dict.fromkeys(route.name for route in routes))[:250]
    when = f"{day}" if choices.days == 1 else f"{choices.days} days from {day}"
    kinds, runs = type_names(routes), track.timetable.runs
    after = turnarounds(runs, choices.turnaround_min, notes)
    traffic = {
        "name": f"{name}, {when}",
        "units": units,
        "train_types": [
            {"id": kinds[key], "max_speed": speeds[key], "length": lengths[key], **_COST_IN_MINUTES}
            for key in kinds
            if any(run.trip.route == key for run in runs)
        ],
        "trains": [as_train(run, kinds[run.trip.route], after.get(run)) for run in runs],
    }
    imported = ImportedFeed(
        _corridor(name, track, longest, headway_min), Traffic.parse(traffic), track, suggested, notes
    )
    if suggested is None:
        notes.append(_verdict(imported.conflicts, choices.infer_track))
    imported.notes = list(dict.fromkeys(notes))
    return imported


def _read_timetable(
    feed: Feed,
    routes: list[Route],
    every_route: list[Route],
    day: date,
    units: Units,
    choices: Choices,
    notes: list[str],
) -> Timetable:
    if not 1 <= choices.days <= MOST_DAYS or not 1900 <= day.year < 9999:
        raise BadInput(
            Problem("date", "These are not days that can be read.", f"Give 1 to {MOST_DAYS} days of the feed.")
        )
    days = range(choices.days)
    service = read_service(feed, routes, day, days, choices.overnight, notes)
    line, trips = choose_line(service, choices, notes)
    if len(trips) > 20_000 or len(trips) * len(line) > 1_000_000:
        refuse_file("There are too many trips.", "Take fewer routes or days, or set --from and --to.")
    stops = {stop: station for stop, station in service.stations.items() if station in line}
    others = [route for route in every_route if route.on_rails and route not in routes]
    try:
        if sharing := list(routes_sharing(feed, others, day, days, stops)):
            notes.append(
                f"Other routes call on this line and were left out: {listed(sharing, 20)}. --route may be repeated."
            )
    except BadInput as error:  # a fault in routes that nobody asked for
        notes.append(f"Whether other routes use this line is not known. {error.problems[0]}")
    return make_timetable(trips, line, units, day, choices.days)


def _lengths(routes: list[Route], units: Units, choices: Choices, notes: list[str]) -> dict[str, float]:
    if choices.train_length is not None:
        return {route.id: choices.train_length for route in routes}
    lengths = {route.id: (_TRAM_LENGTH if route.is_tram else _TRAIN_LENGTH)[units] for route in routes}
    assumed = " or ".join(f"{length:g}" for length in sorted(set(lengths.values())))
    notes.append(f"GTFS gives no train length: {assumed} {LENGTH_NAME[units]} was assumed.")
    return lengths


def _headway_min(routes: list[Route], choices: Choices, notes: list[str]) -> float:
    if choices.headway_min is not None:
        return choices.headway_min
    headway_min = _TRAM_HEADWAY_MIN if all(route.is_tram for route in routes) else Rules().headway_min
    notes.append(f"GTFS gives no signalling: a headway of {headway_min:g} min was assumed.")
    return headway_min


def _note_meets(meets: Counter[str], added: bool, notes: list[str]) -> None:
    if meets:
        places = ", ".join(f"{name} ({count})" for name, count in meets.items())
        verb = "Sidings were added" if added else "GTFS gives no sidings. They are suggested"
        notes.append(f"{verb} where opposing trains meet: {places}.")
    if not added:
        notes.append(
            "The corridor is single track with no sidings. --infer-track gives it the track that the published times "
            f"need{'; --add-sidings, only the suggested sidings' * bool(meets)}."
        )


def _suggestions(meets: Counter[str], timetable: Timetable, length: float) -> list[dict[str, Any]]:
    return [
        {"location": place, "position": timetable.positions[place], "length": length, "meets": count}
        for place, count in meets.items()
    ]


def _corridor(name: str, track: Track, siding_length: float, headway_min: float) -> Corridor:
    sidings = {place: {"sidings": [{"length": siding_length}] * count} for place, count in track.sidings.items()}
    positions = track.timetable.positions
    return Corridor.parse(
        {
            "name": name,
            "units": track.timetable.units,
            "locations": [{"id": place, "position": at, **sidings.get(place, {})} for place, at in positions.items()],
            **({"double_track": track.double_track} if track.double_track else {}),
            "rules": {"headway_min": headway_min},
        }
    )


def _verdict(conflicts: list[Violation], inferred: bool) -> str:
    if not conflicts:
        return "The published timetable was checked against this corridor: it has 0 conflicts."
    count = f"{'at least ' * (len(conflicts) == _MOST_CONFLICTS)}{counted(len(conflicts), 'conflict')}"
    advice = (
        "Trains that run the same way are closer than any track allows: try a shorter --headway-min"
        if inferred
        else "--infer-track adds the track that it needs"
    )
    first = min(conflicts, key=lambda conflict: seconds(conflict.time or "0:00"))
    return (
        f"This corridor leaves {count} in the published timetable, so trains will be late. {advice}. "
        f"The first: {first.message}"
    )
