"""From a problem to its order graph, with every train at its earliest times; and from the graph back to paths."""

from meetpass.engine.jit import compiled, inlined, kernel
from meetpass.engine.orders.graph import (
    ARC,
    ARC_COUNT,
    COST,
    END,
    FROZEN_BEFORE,
    GAP,
    LINK,
    NO_ARC,
    OPEN,
    RIGID,
    STRETCHY,
    TIME,
    TOTAL,
    TRACK,
    TRAIL_SIZE,
    UNMOVED,
    Graph,
)
from meetpass.engine.orders.retime import NO_SOURCE, arrives, delay, departs, precede
from meetpass.engine.problem import BARRED, NEVER, NOBODY, UNDECIDED, Ints, Paths, Problem

# What is settled about a call before any clash is, if it is not a hold on a track of that number.
UNSETTLED, NOT_HELD = -1, -2


@kernel
def fill(graph: Graph, problem: Problem, unit: float, settled: Ints, floor: Paths) -> bool:
    """False if some train cannot keep its windows even so. By train and node, `settled` says how a call is made,
    and no time is sooner than in `floor`."""
    trains, call = problem.trains, 0
    graph.state[TOTAL, COST] = graph.state[TOTAL, ARC_COUNT] = 0
    graph.counters[FROZEN_BEFORE], possible = -NEVER, True
    for number in range(len(graph.trains)):
        _add_train(graph, problem, number, call, unit)
        train = graph.trains[number]
        for call in range(train.first, train.last + 1):
            possible &= _add_call(graph, problem, number, call, settled)
        possible &= _set_times(graph, problem, number)
        call = train.last + 1
    for call in range(len(graph.calls)):
        number, node = graph.calls[call].train, graph.calls[call].node
        graph.counters[TRAIL_SIZE] = 0
        if call >= graph.trains[number].start and arrives(graph, graph.trains[number].last) >= problem.line.now:
            possible &= delay(graph, 2 * call, max(trains.opens[number, node], floor.arrival[number, node]), NO_SOURCE)
            possible &= delay(graph, 2 * call + 1, floor.departure[number, node], NO_SOURCE)
    for number in range(len(graph.trains)):
        graph.counters[TRAIL_SIZE] = 0
        if trains.after[number] != NOBODY:
            inbound, outbound = graph.trains[trains.after[number]].last, graph.trains[number].first
            possible &= precede(graph, 2 * inbound, 2 * outbound + 1, trains.turnaround[number])
    for number in range(len(graph.trains)):
        _price_any_change(graph, problem, number)
    graph.counters[TRAIL_SIZE] = 0
    return possible


@inlined
def _add_train(graph: Graph, problem: Problem, number: int, call: int, unit: float) -> None:
    train, first, last = graph.trains[number], problem.trains.first[number], problem.trains.last[number]
    train.step = 1 if last > first else -1
    train.base, train.low, train.high = call - train.step * first, min(first, last), max(first, last)
    train.first, train.last = call, train.base + train.step * last
    train.start = train.base + train.step * problem.trains.start[number]
    # Delay that is free must still cost something, or a train could be put off for ever.
    train.due, train.weight = problem.trains.due[number], max(1, int(problem.trains.weight[number] / unit + 0.5))
    train.change_cost = int(problem.trains.change_cost[number] / unit)
    graph.state[UNMOVED, number] = 0


@inlined
def _add_call(graph: Graph, problem: Problem, number: int, call: int, settled: Ints) -> bool:
    trains, train, facts, state = problem.trains, graph.trains[number], graph.calls[call], graph.state
    node, arrival, departure = (call - train.base) * train.step, 2 * call, 2 * call + 1
    facts.train, facts.node, facts.interior = number, node, train.first < call < train.last
    facts.dwell, facts.not_before = trains.dwell[number, node], trains.not_before[number, node]
    facts.run = 0 if call == train.last else trains.running[number, node + train.step] - trains.running[number, node]
    past = call < train.start
    facts.restart = trains.restart[number, node] if facts.interior and not past else 0
    only = trains.fixed_track[number, node]
    if past:
        only = trains.known_track[number, node] if facts.interior else 0
    elif call == train.start and trains.standing[number] != UNDECIDED:
        only = trains.standing[number]
    facts.pinned, facts.siding_stay = only != UNDECIDED, BARRED
    for track in range(graph.stay.shape[1]):
        usable = facts.interior and (only in (UNDECIDED, track))
        stay = graph.stay[call, track] = trains.stay[number, node, track] if usable else BARRED
        if track and stay != BARRED and (facts.siding_stay == BARRED or stay < facts.siding_stay):
            facts.siding_stay = stay

    made = only if only > 0 or past else settled[number, node]
    allowed = (
        made < 0 or past or not facts.interior or (made < graph.stay.shape[1] and graph.stay[call, made] != BARRED)
    )
    made = made if allowed and facts.interior else UNSETTLED
    state[TRACK, call], state[ARC, arrival], state[ARC, departure] = max(0, made), NO_ARC, NO_ARC
    state[GAP, arrival], state[GAP, departure] = facts.dwell, END if call == train.last else facts.run
    may_pace = problem.line.pacing or call == train.start - 1 or call == train.last
    state[LINK, departure] = STRETCHY if may_pace else RIGID
    if not facts.interior:
        state[LINK, arrival] = RIGID
    elif past:
        state[LINK, arrival] = STRETCHY
    elif made >= 0:
        state[LINK, arrival], state[GAP, arrival] = STRETCHY, graph.stay[call, made]
        state[GAP, departure] += facts.restart
    elif graph.stay[call, 0] == facts.dwell:
        state[LINK, arrival] = STRETCHY
    elif made == NOT_HELD or (graph.stay[call, 0] == BARRED and facts.siding_stay == BARRED):
        state[LINK, arrival] = RIGID
    else:
        state[LINK, arrival] = OPEN
    return allowed


@inlined
def _set_times(graph: Graph, problem: Problem, number: int) -> bool:
    """The train's earliest and latest times, alone on the line."""
    trains, train, state, now = problem.trains, graph.trains[number], graph.state, problem.line.now
    time = trains.earliest[number] if train.start != train.first else max(now, trains.earliest[number])
    for call in range(train.first, train.last + 1):
        node = graph.calls[call].node
        state[TIME, 2 * call] = time
        graph.latest[2 * call] = time if time < now else trains.closes[number, node]
        if call < train.start:
            time = graph.latest[2 * call + 1] = trains.known_departure[number, node]
        elif call < train.last:
            time = max(time + state[GAP, 2 * call], graph.calls[call].not_before, now)
            graph.latest[2 * call + 1] = trains.latest[number] if call == train.first else NEVER
        else:
            graph.latest[2 * call + 1] = NEVER
        state[TIME, 2 * call + 1] = time
        time += state[GAP, 2 * call + 1]
    state[TOTAL, COST] += train.weight * max(0, arrives(graph, train.last) - train.due)
    graph.calls[train.last].to_go, possible = 0, True
    for call in range(train.last - 1, train.first - 1, -1):
        graph.calls[call].to_go = graph.calls[call + 1].to_go + graph.calls[call + 1].dwell + graph.calls[call].run
    for event in range(2 * train.last, 2 * train.first - 1, -1):
        if graph.latest[event + 1] < NEVER and event >= 2 * train.start:
            graph.latest[event] = min(graph.latest[event], graph.latest[event + 1] - state[GAP, event])
        possible &= state[TIME, event] <= graph.latest[event]
    return possible


@inlined
def _price_any_change(graph: Graph, problem: Problem, number: int) -> None:
    trains, train = problem.trains, graph.trains[number]
    unmoved = train.change_cost > 0
    for call in range(train.start, train.last if unmoved else 0):
        node = graph.calls[call].node
        unmoved &= departs(graph, call) == trains.known_departure[number, node]
        unmoved &= graph.state[TRACK, call] == trains.known_track[number, node]
    graph.state[UNMOVED, number] = unmoved
    graph.state[TOTAL, COST] += 0 if unmoved else train.change_cost


@kernel
def read_times(graph: Graph, paths: Paths) -> None:
    copy_times(graph, paths)


@compiled
def copy_times(graph: Graph, paths: Paths) -> None:
    for call in range(len(graph.calls)):
        at = graph.calls[call].train, graph.calls[call].node
        paths.arrival[at], paths.departure[at] = arrives(graph, call), departs(graph, call)
        paths.track[at] = graph.state[TRACK, call]
