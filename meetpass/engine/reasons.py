"""Why traffic cannot run: the fewest trains at odds, and the rules that they run into."""

import time
from collections.abc import Sequence

import numpy as np

from meetpass.engine.choices import Selection
from meetpass.engine.proof.exact import cannot_run
from meetpass.engine.search_state import SearchState
from meetpass.railway.clock import clock
from meetpass.railway.corridor import Corridor
from meetpass.railway.running import route
from meetpass.railway.traffic import Traffic, Train
from meetpass.railway.units import LENGTH_NAME, TOLERANCE, convert_length


def fewest_at_odds(state: SearchState, seconds: float) -> Selection:
    """Drop trains from a set that cannot run for as long as the rest provably still cannot."""
    end = time.monotonic() + seconds
    kept = [(scenario, int(train)) for scenario, trains in state.at_odds.items() for train in trains]

    def selection(trains: list[tuple[int, int]]) -> Selection:
        return {n: np.array([train for m, train in trains if m == n]) for n in sorted({n for n, _ in trains})}

    size = len(kept) // 2
    while size:
        at = 0
        while at < len(kept) > size and time.monotonic() < end and not state.control.should_stop():
            fewer = kept[:at] + kept[at + size :]
            if cannot_run(state.choices.only(selection(fewer)), state.control, (end - time.monotonic()) / 3):
                kept = fewer
            else:
                at += size
        size //= 2
    return selection(kept)


def reason(
    state: SearchState, corridor: Corridor, traffics: Sequence[Traffic], horizon: str | None, seconds: float
) -> str | None:
    """What to tell the planner when there is no plan."""
    if state.status == "unknown":
        stopped = "before it was cancelled" if state.control.cancelled else "in the time allowed"
        return (
            f"No plan was found {stopped}, but one may exist. The best try had no path for "
            f"{_unplaced(state, traffics)}. Allow more time, or widen the trains' windows."
        )
    if state.status != "infeasible":
        return None
    at_odds = fewest_at_odds(state, seconds)
    trains = [(traffics[n], traffics[n].trains[train]) for n, some in at_odds.items() for train in some]
    names = listed([train.id for _, train in trains])
    verdict = "cannot keep its times even alone on the line" if len(trains) == 1 else "cannot all run"
    if len(trains) == 2:
        verdict = "cannot both run"
    lines = [f"{names} {verdict}{', whatever is built within the budget' if state.choices.builds else ''}."]
    if limits := [limit for _, train in trains[:8] for limit in _limits(train)]:
        lines.append(f"Windows (rule 2): {'; '.join(limits)}.")
    if horizon:
        lines.append(f"Every train must finish by the horizon, {horizon} (rule 2).")
    if now := state.choices.existing[0].line.now:
        lines.append(f"What happened before {clock(now)} is fixed.")
    index = corridor.indices()
    routes = [route(index, train.origin, train.destination) for _, train in trains]
    crossed = [c for c in corridor.closures if any(set(corridor.sections_of(c)) & set(sorted(r)[:-1]) for r in routes)]
    lines += [f"{c.from_} to {c.to} is closed from {c.start} to {c.end}." for c in crossed[:4]]
    if len(trains) > 1:
        opposing = len({path.step for path in routes}) > 1
        apart = (
            "Opposing trains cannot share a single-track section (rule 6)"
            if opposing
            else "They must keep apart along each section (rule 7)"
        )
        lines.append(f"{apart}, and a track holds one train at a time (rule 8).")
        lines += _too_long(corridor, trains, routes)
    return " ".join(lines)


def _unplaced(state: SearchState, traffics: Sequence[Traffic]) -> str:
    names = [
        traffic.trains[train].id
        for scenario, traffic in enumerate(traffics)
        for train in np.flatnonzero(~state.best_paths(scenario).placed)
    ]
    return listed(list(dict.fromkeys(names)))


def _limits(train: Train) -> list[str]:
    limits = [f"{train.id} must reach {s.location} by {s.latest_arrival}" for s in train.stops if s.latest_arrival]
    limits += [
        f"{train.id} may not reach {s.location} before {s.earliest_arrival}" for s in train.stops if s.earliest_arrival
    ]
    if train.latest_departure:
        limits.insert(0, f"{train.id} must leave between {train.earliest_departure} and {train.latest_departure}")
    if train.after:
        limits.append(
            f"{train.id} leaves at least {train.after.turnaround_min:g} min after {train.after.train} arrives (rule 11)"
        )
    limits += [f"{train.id} must use {s.track} at {s.location} (rule 12)" for s in train.stops if s.track]
    return limits[:4]


def _too_long(corridor: Corridor, trains: list[tuple[Traffic, Train]], routes: list[range]) -> list[str]:
    shared = [corridor.locations[node] for node in routes[0][1:-1] if all(node in path[1:-1] for path in routes)]
    longest = max((siding.length for place in shared for siding in place.sidings), default=None)
    if longest is None:
        return [] if any(place.yard for place in shared) else ["The line they share has no siding today (rule 5)."]
    too_long = [
        train.id
        for traffic, train in trains
        if convert_length(traffic.types()[train.type].length, traffic.units, corridor.units) > longest + TOLERANCE
    ]
    if not too_long:
        return []
    verb, unit = "is" if len(too_long) == 1 else "are", LENGTH_NAME[corridor.units]
    return [
        f"{listed(too_long)} {verb} too long for every siding on the way; the longest is {longest:g} {unit} (rule 5)."
    ]


def listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
