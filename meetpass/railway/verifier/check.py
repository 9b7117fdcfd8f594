"""Every rule, applied to a whole plan."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from meetpass.railway.clock import seconds
from meetpass.railway.corridor import Corridor
from meetpass.railway.plan import TrainPlan
from meetpass.railway.traffic import Traffic
from meetpass.railway.verifier import conflicts, one_train
from meetpass.railway.verifier.calls import Calls
from meetpass.railway.verifier.occupation import section_uses, track_uses
from meetpass.railway.verifier.schedules import NEVER
from meetpass.railway.verifier.timetable import read_timetable
from meetpass.railway.verifier.violation import PlanRejected, Violation


def find_violations(
    corridor: Corridor,
    traffic: Traffic,
    timetable: Sequence[TrainPlan],
    *,
    horizon: str | None = None,
    now: str | None = None,
    limit: int | None = None,
) -> list[Violation]:
    """Every broken rule, or the first `limit` found. `corridor` is the line as built, and the traffic must fit it.

    With `now`, the past is fact and is not judged. A train whose calls cannot be read is reported and then left out.
    """
    calls, faults = read_timetable(corridor, traffic, timetable)
    horizon_s, now_s = NEVER if horizon is None else seconds(horizon), -NEVER if now is None else seconds(now)
    return list(islice(chain(faults, broken_rules(calls, horizon_s, now_s)), limit))


def require_valid(
    corridor: Corridor,
    traffic: Traffic,
    timetable: Sequence[TrainPlan],
    *,
    horizon: str | None = None,
    now: str | None = None,
) -> None:
    reject(find_violations(corridor, traffic, timetable, horizon=horizon, now=now, limit=10))


def reject(violations: Iterable[Violation]) -> None:
    if messages := [violation.message for violation in violations]:
        raise PlanRejected("The plan breaks the rulebook. " + " ".join(messages))


def broken_rules(calls: Calls, horizon: int = NEVER, now: int = -NEVER) -> Iterator[Violation]:
    for rule in one_train.RULES:
        yield from rule(calls, now)
    yield from one_train.finishes_by_the_horizon(calls, horizon, now)
    sections = section_uses(calls)
    yield from conflicts.closed_sections_are_empty(calls, sections, now)
    yield from conflicts.opposing_trains_take_turns(calls, sections, now)
    blocks, forward = calls.line.rules.following == "absolute-block", calls.forward[sections.call]
    following = conflicts.followers_wait_for_an_empty_block if blocks else conflicts.followers_keep_their_headway
    for one_way in (forward, ~forward):
        yield from following(calls, sections.only(one_way), now)
    yield from conflicts.tracks_hold_one_train(calls, track_uses(calls), now)
