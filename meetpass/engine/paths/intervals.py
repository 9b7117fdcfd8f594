"""Small sets of whole seconds, held as unordered closed intervals.

`sets[k]` is set k: `sets[k, 0, 0]` counts its intervals, and rows 1 on hold their first and last second. A full set
gives up some interval, which can hide a path but never invent one. It keeps the latest, since after all other trains
have gone there is always a way through.
"""

from meetpass.engine.jit import compiled, inlined
from meetpass.engine.problem import Ints

CAPACITY = 64


@inlined
def _append(sets: Ints, k: int, count: int, low: int, high: int) -> int:
    if count < CAPACITY - 1:
        sets[k, count + 1, 0], sets[k, count + 1, 1] = low, high
        return count + 1
    _replace_latest(sets, k, low, high)
    return count


@compiled
def _replace_latest(sets: Ints, k: int, low: int, high: int) -> None:
    latest = 1
    for n in range(2, CAPACITY):
        if sets[k, n, 1] > sets[k, latest, 1]:
            latest = n
    if high > sets[k, latest, 1]:
        sets[k, latest, 0], sets[k, latest, 1] = low, high


@inlined
def add(sets: Ints, k: int, low: int, high: int) -> None:
    if low > high:
        return
    count, n = sets[k, 0, 0], 1
    while n <= count:
        if sets[k, n, 0] <= high + 1 and sets[k, n, 1] >= low - 1:
            low, high = min(low, sets[k, n, 0]), max(high, sets[k, n, 1])
            sets[k, n, 0], sets[k, n, 1] = sets[k, count, 0], sets[k, count, 1]
            count -= 1
        else:
            n += 1
    sets[k, 0, 0] = _append(sets, k, count, low, high)


@inlined
def remove_between(sets: Ints, k: int, after: int, before: int) -> None:
    """Take out every second strictly between the two."""
    if before - after < 2:
        return
    count, n = sets[k, 0, 0], 1
    while n <= count:
        low, high = sets[k, n, 0], sets[k, n, 1]
        if high <= after or low >= before:
            n += 1
        elif low <= after:
            sets[k, n, 1] = after
            n += 1
            if high >= before:
                count = _append(sets, k, count, before, high)
        elif high >= before:
            sets[k, n, 0] = before
            n += 1
        else:
            sets[k, n, 0], sets[k, n, 1] = sets[k, count, 0], sets[k, count, 1]
            count -= 1
    sets[k, 0, 0] = count


@inlined
def copy(sets: Ints, source: int, target: int) -> None:
    for n in range(sets[source, 0, 0] + 1):
        sets[target, n, 0], sets[target, n, 1] = sets[source, n, 0], sets[source, n, 1]


@inlined
def contains(sets: Ints, k: int, second: int) -> bool:
    found = False
    for n in range(1, sets[k, 0, 0] + 1):
        found |= sets[k, n, 0] <= second <= sets[k, n, 1]
    return found
