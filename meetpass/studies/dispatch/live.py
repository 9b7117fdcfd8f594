"""Re-optimization: fix what has already happened, from the previous plan and the reports."""

from dataclasses import dataclass

import numpy as np

from meetpass.engine.compile import Stock, rising
from meetpass.engine.problem import BARRED, NEVER, UNDECIDED, Paths, Problem, assemble
from meetpass.problems import BadInput, refuse
from meetpass.problems import Problem as Fault
from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import track_name, track_number
from meetpass.studies.dispatch.schema import DispatchRequest, Report


@dataclass
class _Past:
    """A train's calls so far, in running order. It is running if its last arrival is not before now."""

    train: int
    route: range
    arrivals: list[int]
    departures: list[int]  # one fewer
    tracks: list[int]

    @property
    def node(self) -> int:
        return self.route[len(self.departures)]


def effective_now(request: DispatchRequest) -> int:
    """The past is what lies before this second. Something reported at `now` itself has happened too."""
    options = request.options
    if options.now is None:
        return 0
    times = {seconds(time) for report in options.reports for time in (report.arrival, report.departure) if time}
    return max(seconds(options.now) + (seconds(options.now) in times), min(1, len(options.reports)))


def with_past(request: DispatchRequest, problem: Problem, previous: Paths) -> Problem:
    """The problem as it stands at `now`, with a price on leaving the previous plan. It reuses the arrays."""
    trains, now = problem.trains, effective_now(request)
    trains.known_departure[:], trains.known_track[:] = previous.departure, previous.track
    trains.change_cost[previous.placed] = request.options.change_cost
    problem = problem._replace(line=problem.line._replace(now=now))
    trains.latest[trains.latest < now] = NEVER
    history = _History(request, problem, previous)
    history.settle()
    for past in history.pasts:
        _fix(problem, past, history.least_stay(past))
    return assemble(problem.line, trains)


class _History:
    def __init__(self, request: DispatchRequest, problem: Problem, previous: Paths) -> None:
        self.problem, self.previous, self.now = problem, previous, problem.line.now
        self.trains, self.stock = request.traffic.trains, Stock(rising(request.corridor), request.traffic)
        self.places = self.stock.corridor.locations
        self.reports = {report.train: report for report in request.options.reports}
        timetable = request.previous.timetable if request.previous else []
        left = {
            plan.train
            for plan in timetable
            for call in plan.calls[:1]
            if seconds(call.departure or "99999:00") < self.now
        }
        self.pasts = []
        for n, train in enumerate(self.trains):
            if train.id in self.reports:
                past = self._reported(n, self.reports[train.id])
            elif train.id in left and not previous.placed[n]:
                message = f"{train.id} has left, but its route is not that of the previous plan."
                raise BadInput(Fault("options.reports", message, f"Report where {train.id} is."))
            else:
                past = self._as_planned(n)
            if past.departures:
                self.pasts.append(past)

    def _as_planned(self, train: int) -> _Past:
        route, (arrival, departure, track) = self.problem.route(train), (rows[train] for rows in self.previous[:3])
        left = [node for node in route[:-1] if self.previous.placed[train] and departure[node] < self.now]
        reached = route[: len(left) + 1]
        return _Past(train, route, arrival[reached].tolist(), departure[left].tolist(), track[reached].tolist())

    def _reported(self, train: int, report: Report) -> _Past:
        route, running = self.problem.route(train), self.problem.trains.running[train]
        planned = bool(self.previous.placed[train])
        arrival, departure, tracks = (rows[train] for rows in self.previous[:3])
        if report.position is None:
            node = self.stock.index[report.location or ""]
            leaves = seconds(report.departure) if report.departure and node != route[-1] else None
            since_left = 0
        else:
            passed = [node for node in route[:-1] if (report.position - self.places[node].position) * route.step >= 0]
            node = passed[-1]
            since_left = int(self.stock.running(self.trains[train], np.array([report.position]))[0] - running[node])
            leaves = max(0, self.now - max(1, since_left))
            # It is taken to have left on time and run slowly, which keeps it in order with unreported trains.
            leaves = int(min(leaves, departure[node])) if planned else leaves
        by = self.now - 1 if leaves is None else leaves
        arrives = seconds(report.arrival) if report.arrival else int(min(arrival[node], by) if planned else by)
        past = _Past(train, route, [arrives], [], [track_number(report.track) if report.track else int(tracks[node])])
        # Earlier calls are as planned, unless the report shows that the train must have been sooner.
        for before in reversed(route[: route.index(node)]):
            left = max(0, past.arrivals[0] - int(running[before + route.step] - running[before]))
            left = int(min(left, departure[before])) if planned else left
            came = min(left, arrival[before]) if planned else max(0, left - self.problem.trains.dwell[train, before])
            past.departures.insert(0, left)
            past.arrivals.insert(0, int(came))
            past.tracks.insert(0, int(tracks[before]))
        if leaves is not None:
            past.departures.append(leaves)
            run = int(running[node + route.step] - running[node])
            past.arrivals.append(
                max(self.now, leaves + run if report.position is None else self.now + run - since_left)
            )
            past.tracks.append(0)
        return past

    def settle(self) -> None:
        """Slow a running train that has caught up with another, and refuse a state that cannot be."""
        faults = [fault for past in self.pasts for fault in self._lost_tracks(past)]
        current = [past for past in self.pasts if past.node != past.route[-1] or past.arrivals[-1] >= self.now]
        for past in sorted(current, key=lambda past: (past.departures[-1], past.arrivals[-1])):
            running = past.arrivals[-1] >= self.now
            if running:
                past.arrivals[-1] = max(past.arrivals[-1], int(self.problem.trains.opens[past.train, past.node]))
            for other in self.pasts:
                where = other is not past and (self._on_section if running else self._on_track)(past, other)
                if where:
                    one, two = sorted(self.trains[each.train].id for each in (past, other))
                    unreported = [name for name in (one, two) if name not in self.reports]
                    fix = f"Report where {unreported[0]} really is." if unreported else "Correct one of the reports."
                    message = f"At {clock(self.now)}, {one} and {two} would both have used {where}."
                    faults.append(Fault("options.reports", message, fix))
        refuse(dict.fromkeys(faults))

    def least_stay(self, past: _Past) -> int:
        """On the track where a train stands, whether it fits there or not."""
        trains, kind, track = self.problem.trains, self.trains[past.train].type, past.tracks[-1]
        at = past.train, past.node
        held = int(trains.dwell[at]) if trains.stop[at] else self.stock.stop_loss[kind]
        if not track or past.arrivals[-1] >= self.now:
            return held
        return held + self.stock.turnout + self.stock.slow_running(kind, self.places[past.node].sidings[track - 1])

    def _lost_tracks(self, past: _Past) -> list[Fault]:
        return [
            Fault(
                "previous.timetable",
                f"{self.trains[past.train].id} used {track_name(track)} at {self.places[node].id}, which has none.",
                "Use the corridor that the previous plan was made for.",
            )
            for node, arrival, track in zip(past.route, past.arrivals, past.tracks, strict=False)
            if track > len(self.places[node].sidings) and arrival < self.now
        ]

    def _on_section(self, past: _Past, other: _Past) -> str | None:
        line, follows = self.problem.line, other.route.step == past.route.step
        behind, ahead = past.node - past.route.step, past.node
        entry = behind if follows else ahead
        if entry not in other.route[: len(other.departures)] or (not follows and line.double[min(behind, ahead)]):
            return None
        enters, leaves = other.departures[other.route.index(entry)], other.arrivals[other.route.index(entry) + 1]
        came_first = (enters, leaves, other.train) < (past.departures[-1], past.arrivals[-1], past.train)
        if follows and not line.absolute_block:
            if came_first:
                past.arrivals[-1] = max(past.arrivals[-1], leaves + line.headway)
            if came_first or leaves >= self.now:
                return None
        elif came_first and leaves < self.now:
            return None
        return f"the track between {self.places[behind].id} and {self.places[ahead].id}"

    def _on_track(self, past: _Past, other: _Past) -> str | None:
        line, node, track = self.problem.line, past.node, past.tracks[-1]
        if line.yard[node] or node not in other.route[1 : min(len(other.arrivals), len(other.route) - 1)]:
            return None
        call = other.route.index(node)
        own_mains = track == 0 and line.two_mains[node] and other.route.step != past.route.step
        if other.tracks[call] != track or own_mains or not past.arrivals[-1] <= other.arrivals[call] < self.now:
            return None
        return f"{track_name(track)} at {self.places[node].id}"


def _fix(problem: Problem, past: _Past, stay: int) -> None:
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
    trains.standing[train] = UNDECIDED
    if node in reached and node != past.route[-1]:
        # It is there, so it may wait there, whatever the rules would have let it plan.
        trains.standing[train] = track = past.tracks[-1]
        if trains.stay[train, node, track] == BARRED:
            trains.stay[train, node, track] = stay
