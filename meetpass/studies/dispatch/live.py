"""Re-optimization: fix what has already happened, from the previous plan and the reports."""

from collections.abc import Iterator, Sequence

import numpy as np

from meetpass.engine.compile import Stock, rising
from meetpass.engine.problem import BARRED, NEVER, NOBODY, UNDECIDED, Paths, Problem, assemble
from meetpass.engine.reasons import listed
from meetpass.problems import BadInput, refuse
from meetpass.problems import Problem as Fault
from meetpass.railway.clock import seconds
from meetpass.railway.plan import TrainPlan, track_name
from meetpass.studies.dispatch.past import Past, Pasts
from meetpass.studies.dispatch.schema import DispatchRequest
from meetpass.studies.dispatch.snapshot import Snapshot


def effective_now(request: DispatchRequest) -> int:
    """The past is what lies before this second. Something reported at `now` itself has happened too."""
    options = request.options
    if options.now is None:
        return 0
    times = {seconds(time) for report in options.reports for time in (report.arrival, report.departure) if time}
    return max(seconds(options.now) + (seconds(options.now) in times), min(1, len(options.reports)))


def with_past(request: DispatchRequest, problem: Problem, previous: Paths) -> tuple[Problem, list[str]]:
    """The problem as it stands at `now`, with a price on leaving the previous plan; and what had to be assumed.

    It reuses the arrays.
    """
    trains, now = problem.trains, effective_now(request)
    trains.known_departure[:], trains.known_track[:] = previous.departure, previous.track
    trains.change_cost[previous.placed] = request.options.change_cost
    problem = problem._replace(line=problem.line._replace(now=now))
    if not now:
        return problem, []
    trains.latest[trains.latest < now] = NEVER
    stock, names = Stock(rising(request.corridor), request.traffic), [train.id for train in request.traffic.trains]
    pasts = list(_pasts(request, Pasts(problem, stock, previous)))
    refuse(fault for past in pasts for fault in _lost_tracks(past, names, stock, now))
    Snapshot(problem, pasts, names, [place.id for place in stock.corridor.locations]).settle()
    warnings = list(_assumptions(request, pasts, stock, previous, now))
    for past in pasts:
        if past.departures:
            _fix(problem, past, _least_stay(request, problem, past, stock))
    return assemble(problem.line, trains), warnings


def _pasts(request: DispatchRequest, pasts: Pasts) -> Iterator[Past]:
    reports = {report.train: report for report in request.options.reports}
    departures = {
        plan.train: plan.calls[0].departure
        for plan in (request.previous.timetable if request.previous else [])
        if plan.calls
    }
    for n, train in enumerate(request.traffic.trains):
        if report := reports.get(train.id):
            yield pasts.as_reported(n, train, report, seconds(report.observed or request.options.now or ""))
        elif (left := departures.get(train.id)) and seconds(left) < pasts.now and not pasts.previous.placed[n]:
            message = f"{train.id} has left, but its route is not that of the previous plan."
            raise BadInput(Fault("options.reports", message, f"Report where {train.id} is."))
        else:
            yield pasts.as_planned(n)


def _lost_tracks(past: Past, names: Sequence[str], stock: Stock, now: int) -> Iterator[Fault]:
    for node, arrival, track in zip(past.route, past.arrivals, past.tracks, strict=False):
        if track > len((place := stock.corridor.locations[node]).sidings) and arrival < now:
            message = f"{names[past.train]} used {track_name(track)} at {place.id}, which has none."
            yield Fault("previous.timetable", message, "Use the corridor that the previous plan was made for.")


def _assumptions(
    request: DispatchRequest, pasts: Sequence[Past], stock: Stock, previous: Paths, now: int
) -> Iterator[str]:
    unknown = []
    for past, train in zip(pasts, request.traffic.trains, strict=True):
        place, running = stock.corridor.locations[past.node], past.call > 0 and past.arrivals[-1] >= now
        if past.held_back:
            yield (
                f"Given the reports, {train.id} cannot have run as planned, so it is taken to be waiting "
                f"{'before' if running else 'at'} {place.id}. Report where {train.id} really is."
            )
        seen = past.sighting_at(past.call)
        if seen and not seen.track_given and place.sidings and not place.yard and 0 < past.call < len(past.route) - 1:
            track = track_name(past.tracks[-1])
            yield f"{train.id} is reported at {place.id} with no track, and is taken to be on {track}."
        if not (past.seen or previous.placed[past.train]) and seconds(train.earliest_departure) < now:
            unknown.append(train.id)
    if unknown:
        yield (
            f"{listed(unknown)} could have left before {request.options.now}, but with no report and no previous plan "
            "each is taken to be still at its origin. Report them, give the previous plan, or leave out those that "
            "have run."
        )


def closure_warnings(request: DispatchRequest, timetable: Sequence[TrainPlan], now: int) -> Iterator[str]:
    """A train that is already on a section can only go on, even if the section has since been closed."""
    corridor, index = request.corridor, request.corridor.indices()
    for plan in timetable if now and corridor.closures else ():
        for start, end in zip(plan.calls, plan.calls[1:], strict=False):
            enters, leaves = seconds(start.departure or ""), seconds(end.arrival or "")
            for closure in corridor.closures if enters < now <= leaves else ():
                covers = min(index[start.location], index[end.location]) in corridor.sections_of(closure)
                if covers and enters < seconds(closure.end) and leaves > seconds(closure.start):
                    yield (
                        f"{plan.train} is already between {start.location} and {end.location}, and runs on until "
                        f"{end.arrival}, though that is closed from {closure.start} to {closure.end}."
                    )


def _least_stay(request: DispatchRequest, problem: Problem, past: Past, stock: Stock) -> int:
    """On the track where a train stands, whether it fits there or not."""
    trains, train, track, at = (
        problem.trains,
        request.traffic.trains[past.train],
        past.tracks[-1],
        (past.train, past.node),
    )
    held = int(trains.dwell[at] if trains.stop[at] else stock.holds(train).stop_loss[past.node])
    if not track or past.arrivals[-1] >= problem.line.now:
        return max(held, int(trains.restart[at] > 0))
    return held + stock.turnout + stock.slow_running(train.type, stock.corridor.locations[past.node].sidings[track - 1])


def _fix(problem: Problem, past: Past, stay: int) -> None:
    trains, train, node = problem.trains, past.train, past.node
    left, ahead = past.route[: len(past.departures)], past.route[len(past.departures) :]
    running = np.cumsum([0, *np.subtract(past.arrivals[1:], past.departures)])
    trains.running[train, ahead] += running[-1] - trains.running[train, node]
    trains.running[train, left] = running[:-1]
    trains.start[train], trains.earliest[train], trains.latest[train] = node, past.departures[0], NEVER
    trains.known_departure[train, left], trains.known_track[train, left] = past.departures, past.tracks[:-1]
    trains.dwell[train, left] = trains.not_before[train, left] = 0
    reached = past.route[: len(past.arrivals) - (past.arrivals[-1] >= problem.line.now)]
    trains.opens[train, reached], trains.closes[train, reached] = 0, NEVER
    trains.standing[train], trains.after[train], trains.restart[train, left] = UNDECIDED, NOBODY, 0
    trains.fixed_track[train, reached] = UNDECIDED
    if node in reached and node != past.route[-1]:
        # It is there, so it may wait there, whatever the rules would have let it plan.
        trains.standing[train] = track = past.tracks[-1]
        if trains.stay[train, node, track] == BARRED:
            trains.stay[train, node, track] = stay
