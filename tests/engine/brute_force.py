"""Exact answers to tiny requests, by a method that shares nothing with the solvers.

Every layout is tried. On each, every rule is a choice among sets of constraints "this departure is at least so long
after that one". The search takes the earliest times that the choices so far allow, finds a rule that they break, and
tries each way to keep it, cheapest first. No cost falls as a time grows, so the
first times that break no rule are best.
"""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import accumulate, combinations, count, pairwise
from math import floor, inf

from meetpass.railway.clock import clock, seconds
from meetpass.railway.plan import Call, TrainPlan, track_number
from meetpass.railway.report import report_plan
from meetpass.railway.running import RunningTimes
from meetpass.railway.verifier import PlanRejected, require_valid
from meetpass.studies import parse_request
from meetpass.studies.plan_schema import NewSiding
from meetpass.studies.project_selection.construction import project_capital, with_projects
from meetpass.studies.siding_location.construction import siding_capital, with_new_sidings

METRES = {"imperial": (1609.344, 0.3048), "metric": (1000, 1)}


def at(time):
    """An event is (variable, offset). Variable 0 is midnight."""
    return 0, seconds(time)


def after(later, earlier, gap=0):
    """The constraint later ≥ earlier + gap, as (from, to, length)."""
    return earlier[0], later[0], earlier[1] + gap - later[1]


def is_fact(event):
    return event[0] == 0


@dataclass
class Way:
    track: int
    held: bool
    constraints: list


@dataclass
class Stay:
    place: int
    step: int
    arrival: tuple
    departure: tuple
    ways: list  # those on the main first


@dataclass
class Run:
    section: int
    step: int
    enters: tuple
    leaves: tuple
    stays: tuple  # the numbers of the stays at its ends, None at an origin or a destination


@dataclass
class Stock:
    """A train at one location, in the corridor's units."""

    speed: float
    length: float
    stop_loss: int
    restart_loss: int
    can_restart: bool = True


class Dispatcher:
    """With `now`, the times of `past` that lie before it are constants, and every other event is at or after it."""

    def __init__(self, corridor, traffic, horizon, past=(), now=None):
        self.corridor, self.traffic, self.horizon = corridor, traffic, horizon
        self.now, self.past = seconds(now or "0:00"), {plan.train: plan.calls for plan in past}
        self.h, self.t = round(corridor.rules.headway_min * 60), round(corridor.rules.turnout_time_min * 60)
        self.double = corridor.double_sections()
        self.size, self.always, self.stays, self.runs, self.dues, self.paths = 1, [], [], [], [], []
        for train in traffic.trains:
            self.add_train(train)
        self.add_turnarounds()
        self.closed = [
            [[after(at(closure.start), run.leaves)], [after(run.enters, at(closure.end))]]
            for closure in corridor.closures
            for run in self.runs
            if run.section in corridor.sections_of(closure) and not is_fact(run.enters)
        ]
        self.run_pairs = [
            (a, b)
            for a, b in combinations(self.runs, 2)
            if a.section == b.section and (a.step == b.step or a.section not in self.double)
        ]
        self.stay_pairs = [
            (m, n)
            for (m, a), (n, b) in combinations(enumerate(self.stays), 2)
            if a.place == b.place and not corridor.locations[a.place].yard
            if not (is_fact(a.arrival) and is_fact(b.arrival))
        ]

    def event(self, reported):
        """The reported time if that is past, and otherwise a new variable."""
        if reported and seconds(reported) < self.now:
            return at(reported)
        self.size += 1
        self.always += [after((self.size - 1, 0), (0, self.now))] * (self.now > 0)
        return self.size - 1, 0

    def add_train(self, train):
        kind, index = self.traffic.types()[train.type], self.corridor.indices()
        first, last = index[train.origin], index[train.destination]
        step = 1 if first < last else -1
        path = list(range(first, last + step, step))
        exact, stocks = self.performance(train, kind, path)
        takes = [b - a for a, b in pairwise(floor(time + 0.5 + 1e-4) for time in accumulate(exact, initial=0))]
        stops = {index[stop.location]: stop for stop in train.stops}
        reports = {index[call.location]: call for call in self.past.get(train.id, [])}
        reported = [reports.get(place, Call(location="unreported")) for place in path]

        leaves, stay, alone = self.event(reported[0].departure), None, seconds(train.earliest_departure)
        calls = [(first, None, leaves, None)]
        missed = train.latest_departure and seconds(train.latest_departure) < self.now
        self.window(leaves, train.earliest_departure, None if missed else train.latest_departure)
        arrives = self.arrival(leaves, takes[0], 0, reported[1].arrival)
        for n, place in enumerate(path[1:], start=1):
            stop, stock, alone = stops.get(place), stocks[n], alone + takes[n - 1]
            came_from, stay = stay, None if place == last else len(self.stays)
            self.runs.append(Run(min(place, path[n - 1]), step, leaves, arrives, (came_from, stay)))
            if stop:
                self.window(arrives, stop.earliest_arrival, stop.latest_arrival)
            if place == last:
                break
            leaves, restart = self.event(reported[n].departure), 0 if stop else stock.restart_loss
            reaches = self.arrival(leaves, takes[n], restart, reported[n + 1].arrival)
            here = Stay(place, step, arrives, leaves, [])
            self.add_ways(here, stock, stop, track_number(reported[n].track) if is_fact(arrives) else None)
            if restart and not is_fact(reaches):
                self.add_restart(here, reaches, takes[n], restart)
            self.stays.append(here)
            calls.append((place, arrives, leaves, stay))
            if stop:
                alone = max(alone + round(stop.dwell_min * 60), seconds(stop.earliest_departure or "0:00"))
            arrives = reaches
        self.window(arrives, None, self.horizon)
        self.dues.append((arrives, seconds(train.due) if train.due else alone, kind.delay_cost_per_hour / 3600))
        self.paths.append([*calls, (last, arrives, None, None)])

    def performance(self, train, kind, path):
        """Its time over each section, and how it is held at each location. Only rule 13 is taken from the product."""
        (far, short), (own_far, own_short) = METRES[self.corridor.units], METRES[self.traffic.units]
        speed, length = kind.max_speed * own_far / far, kind.length * own_short / short
        if kind.dynamics or (kind.consist and self.corridor.profile):
            running = RunningTimes(self.corridor, self.traffic).of(train)
            positions = [self.corridor.locations[place].position for place in path]
            holds = [m(positions).tolist() for m in (running.stop_loss, running.restart_loss, running.can_restart)]
            exact = [b - a for a, b in pairwise(running.time_to(positions).tolist())]
            return exact, [Stock(speed, length, *hold) for hold in zip(*holds, strict=True)]
        stock = Stock(speed, length, kind.stop_loss_s(self.traffic.units), round(kind.restart_loss_min * 60))
        exact = train.running_times_s or [self.running_time(kind.id, speed, *ends) for ends in pairwise(path)]
        return exact, [stock] * len(path)

    def may_be_slow(self, leaves):
        return self.corridor.rules.pacing or is_fact(leaves)

    def arrival(self, leaves, takes, restart, reported):
        """The end of a section. It needs a variable of its own only if the section's time can vary."""
        if not (restart or self.may_be_slow(leaves)):
            return leaves[0], takes
        arrives = self.event(reported if is_fact(leaves) else None)
        self.always += [] if is_fact(arrives) else [after(arrives, leaves, takes)]
        return arrives

    def add_ways(self, stay, stock, stop, standing):
        """A train that is `standing` on a track may wait there, whatever it could have planned."""
        arrives, leaves = stay.arrival, stay.departure
        if is_fact(leaves):
            stay.ways = [Way(standing, bool(standing) or leaves[1] > arrives[1], [])]
            return
        dwell = round(stop.dwell_min * 60) if stop else 0
        opens = at((stop and stop.earliest_departure) or "0:00")
        self.always += [after(leaves, arrives, dwell), after(leaves, opens)]
        least = dwell if stop else stock.stop_loss
        ways = [Way(0, False, [after(arrives, leaves, -dwell)])]
        ways += [Way(0, False, [after(opens, leaves)])] * (opens[1] > 0)
        if standing == 0 or (stock.can_restart and self.may_hold(stay.place, stock.length, stop)):
            free = stop or not (least or stock.restart_loss)
            ways = [Way(0, False, [])] if free else [*ways, Way(0, True, [after(leaves, arrives, max(1, least))])]
        far, short = METRES[self.corridor.units]
        for track, siding in enumerate(self.corridor.locations[stay.place].sidings, start=1):
            if standing == track or siding.length >= stock.length - 1e-6:
                slow = 3600 * siding.length * short / far * max(0, 1 / (siding.speed_limit or inf) - 1 / stock.speed)
                ways.append(Way(track, True, [after(leaves, arrives, least + self.t + floor(slow + 1e-6))]))
        fixed = track_number(stop.track) if standing is None and stop and stop.track else standing
        may_stand = stock.can_restart or standing is not None
        stay.ways = [way for way in ways if fixed in (None, way.track) and (may_stand or not way.held)]

    def add_restart(self, stay, reaches, takes, restart):
        for way in stay.ways:
            time = takes + restart * way.held
            way.constraints.append(after(reaches, stay.departure, time))
            if not self.may_be_slow(stay.departure):
                way.constraints.append(after(stay.departure, reaches, -time))

    def add_turnarounds(self):
        paths = dict(zip((train.id for train in self.traffic.trains), self.paths, strict=True))
        for train in self.traffic.trains:
            if train.after and not is_fact(leaves := paths[train.id][0][2]):
                arrives = paths[train.after.train][-1][1]
                self.always.append(after(leaves, arrives, round(train.after.turnaround_min * 60)))

    def running_time(self, kind, top_speed, here, there):
        start, end = (self.corridor.locations[place].position for place in (here, there))
        direction = "increasing" if end > start else "decreasing"
        zones = [
            z for z in self.corridor.speed_zones if z.train_type in (None, kind) and z.direction in (None, direction)
        ]
        cuts = {edge for zone in zones for edge in (zone.start, zone.end) if (edge - start) * (edge - end) < 0}
        return sum(
            3600 * (b - a) / min([top_speed] + [zone.speed for zone in zones if zone.low < (a + b) / 2 < zone.high])
            for a, b in pairwise(sorted({start, end, *cuts}))
        )

    def window(self, event, opens, closes):
        if is_fact(event):
            return
        self.always += [after(event, at(opens))] if opens else []
        self.always += [after(at(closes), event)] if closes else []

    def two_mains(self, place):
        return place in self.double or place - 1 in self.double

    def may_hold(self, place, length, stop):
        location = self.corridor.locations[place]
        fits = any(siding.length >= length - 1e-6 for siding in location.sidings)
        return location.yard or self.two_mains(place) or (self.corridor.rules.hold_on_main and bool(stop or fits))

    def goes_first(self, a, b, tracks, listed_first):
        """The ways for a to take their section before b. Of two with the same times, the one listed first leads."""
        if a.step != b.step:
            gaps = [(b.enters, a.leaves, self.h + self.t)]
        elif self.corridor.rules.following == "absolute-block":
            gaps = [(b.enters, a.leaves, self.h)]
        else:
            start, end = (self.h + self.t * bool(tracks.get(stay)) for stay in b.stays)
            gaps = [(b.enters, a.enters, start), (b.leaves, a.leaves, end)]
        judged = [gap for gap in gaps if not (is_fact(gap[0]) and is_fact(gap[1]))]
        apart = [after(*gap) for gap in judged]
        if judged == gaps and (listed_first or any(gap[2] for gap in gaps)):
            return [apart]
        together = [after(b.enters, a.enters), after(b.leaves, a.leaves, int(not listed_first))]
        return [[*apart, after(b.enters, a.enters, 1)], [*apart, *together]]

    def ways_to_mend(self, times, tracks):
        """The ways to keep a rule that these times break, as (tracks, constraints). An undecided track is main."""

        def kept(ways):
            return any(all(times[to] >= times[source] + length for source, to, length in way) for way in ways)

        def decide(n):
            return [(tracks | {n: way.track}, way.constraints) for way in self.stays[n].ways]

        for n, stay in enumerate(self.stays):
            if n not in tracks and not kept(way.constraints for way in stay.ways if not way.track):
                return decide(n)
        for m, n in self.stay_pairs:
            a, b, track = self.stays[m], self.stays[n], tracks.get(m, 0)
            if track == tracks.get(n, 0) and (track or a.step == b.step or not self.two_mains(a.place)):
                gap = max(1, self.h + self.t * bool(track))
                if not kept(ways := [[after(b.arrival, a.departure, gap)], [after(a.arrival, b.departure, gap)]]):
                    undecided = [stay for stay in (m, n) if stay not in tracks]
                    return decide(undecided[0]) if undecided else [(tracks, way) for way in ways]
        for ways in self.closed:
            if not kept(ways):
                return [(tracks, way) for way in ways]
        for a, b in self.run_pairs:
            if not kept(ways := self.goes_first(a, b, tracks, True) + self.goes_first(b, a, tracks, False)):
                return [(tracks, way) for way in ways]
        return None

    def earliest(self, times, constraints):
        """Longest paths, or None if the constraints cannot all hold."""
        times = list(times)
        for _ in range(self.size + 1):
            moved = False
            for source, to, length in constraints:
                if times[to] < times[source] + length:
                    times[to], moved = times[source] + length, True
            if times[0] > 0:
                return None
            if not moved:
                return times
        return None

    def cost(self, times):
        return sum(price * max(0, times[variable] + offset - due) for (variable, offset), due, price in self.dues)

    def solve(self):
        """The least cost and a plan that has it, or None."""
        queue, newest = [], count(0, -1)

        def add(times, constraints, tracks):
            if (times := self.earliest(times, constraints)) is not None:
                heappush(queue, (self.cost(times), next(newest), times, constraints, tracks))

        add([0] * self.size, self.always, {})
        while queue:
            cost, _, times, constraints, tracks = heappop(queue)
            if (ways := self.ways_to_mend(times, tracks)) is None:
                return cost, self.timetable(times, tracks)
            for chosen, way in reversed(ways):
                add(times, constraints + way, chosen)
        return None

    def timetable(self, times, tracks):
        def call(place, arrives, leaves, stay):
            arrival, departure = (event and clock(times[event[0]] + event[1]) for event in (arrives, leaves))
            track = f"siding-{tracks[stay]}" if tracks.get(stay) else "main"
            return Call(location=self.corridor.locations[place].id, arrival=arrival, departure=departure, track=track)

        pairs = zip(self.traffic.trains, self.paths, strict=True)
        return [TrainPlan(train=train.id, calls=[call(*each) for each in calls]) for train, calls in pairs]


def best_plan(corridor, traffic, horizon=None, *, past=(), now=None):
    """The least delay cost and its timetable, which the verifier has passed and priced; or None.

    With `now`, whatever the timetable `past` has before then is fact, and the rest of it is ignored. A train on a
    section may take longer, and needs at least its running time and any restart loss from when it entered.
    """
    if found := Dispatcher(corridor, traffic, horizon, past, now).solve():
        require_valid(corridor, traffic, found[1], horizon=horizon, now=now)
        assert abs(report_plan(corridor, traffic, found[1], now=now).cost.delay - found[0]) < 1e-6
    return found


def delay_cost(request, layout=()):
    """The least weighted delay cost with these projects or new sidings; infinite if there is no plan."""
    if request.kind == "dispatch":
        found = best_plan(request.corridor, request.traffic, request.options.horizon)
        return found[0] if found else inf
    total = 0
    for scenario in request.scenarios():
        if request.kind == "siding-location":
            built = with_new_sidings(request.corridor, scenario.traffic, request.options, layout)
        else:
            built = with_projects(request.corridor, request.options, layout), scenario.traffic
        if not (found := best_plan(*built, request.options.horizon)):
            return inf
        total += scenario.weight * found[0]
    return total


def layouts(request, budget):
    """Every allowed layout, with its capital."""
    corridor, options = request.corridor, request.options
    if request.kind == "project-selection":
        offered, price = [project.id for project in options.projects], project_capital
    else:
        low, high = sorted(round(corridor.locations[end].position / options.position_step) for end in (0, -1))
        sites = [NewSiding(id=f"site {n}", position=round(n * options.position_step, 9)) for n in range(low, high + 1)]
        price = siding_capital
        offered = [site for site in sites if _capital(price, request, [site], budget) is not None]
    for size in range(len(offered) + 1):
        for layout in combinations(offered, size):
            if (capital := _capital(price, request, layout, budget)) is not None:
                yield layout, capital


def _capital(price, request, layout, budget):
    try:
        return price(request.corridor, request.options, layout, budget)
    except PlanRejected:
        return None


class Oracle:
    def __init__(self, data):
        self.request = request = parse_request(data)
        if request.kind == "dispatch":
            self.totals = [(0, delay_cost(request))]
            self.optimum = self.within(0)
            return
        options = request.options
        most = None if options.spending_limit is None else max([options.spending_limit, *options.budgets])
        self.totals = [
            (capital, capital * request.weight_of_capital + delay_cost(request, layout))
            for layout, capital in layouts(request, most)
        ]
        self.optimum = self.within(inf if options.spending_limit is None else options.spending_limit)

    def within(self, budget):
        """The least objective; infinite if there is no plan."""
        return min((total for capital, total in self.totals if capital <= budget + 1e-6), default=inf)
