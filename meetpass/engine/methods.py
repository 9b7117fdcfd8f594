"""Sharing the time among the engine's methods, by what each is paying on this problem."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

from meetpass.engine.search_state import SearchState

# What a method would gain with all the time, at its recent rate, to earn twice its usual share: so much off the cost,
# or so much of the gap closed from below.
_GOOD_SAVING, _GOOD_CLOSING = 0.02, 0.15
_MOST_BOOST = 6
_MEMORY = 0.5  # the share of a method's own time over which its rate is taken
_IDLE_S = 0.01  # what a method is charged for having nothing to do


@dataclass(eq=False)
class Method:
    step: Callable[[Random], bool]  # False if it had nothing to do
    share: float  # of the time, when no method pays
    proves: bool = False
    spent_s: float = 0.0
    _gain: float = 0.0
    _recent_s: float = 0.0
    _last_s: float = 0.0
    _turn: float = 0.0  # the method with the lowest goes next


class Scheduler:
    """Shared by all threads."""

    def __init__(self, state: SearchState, methods: Sequence[Method]) -> None:
        self.state, self.methods, self._lock = state, methods, threading.Lock()

    def take_a_turn(self, random: Random) -> None:
        with self._lock:
            method = min(self.methods, key=lambda each: each._turn)
            # Charged in advance, so that another thread does not start the same long step.
            advance = max(method._last_s, _IDLE_S) / self._share(method)
            method._turn += advance
        began, before = time.monotonic(), self.state.credit()
        worked = method.step(random)
        seconds, after = time.monotonic() - began, self.state.credit()
        with self._lock:
            if not worked:
                method._turn = max(method._turn, min(each._turn for each in self.methods if each is not method))
                return
            gain = (after.saved - before.saved) / _GOOD_SAVING + (after.closed - before.closed) / _GOOD_CLOSING
            method.spent_s, method._last_s = method.spent_s + seconds, seconds
            fading = math.exp(-seconds / (_MEMORY * method.spent_s + 1e-9))
            method._gain, method._recent_s = method._gain * fading + gain, method._recent_s * fading + seconds
            method._turn += seconds / self._share(method) - advance

    def _share(self, method: Method) -> float:
        state = self.state
        prospect = method._gain / (method._recent_s + 1e-9) * state.remaining_s
        share = method.share * (1 + min(_MOST_BOOST, prospect))
        if method.proves:
            # The closer the bound, the less is left for a better plan to gain, and only a proof can end the search.
            plan = state.plan
            closeness = min(1.0, state.bound / plan.cost) if plan and plan.cost else 1.0
            share *= 1 + _MOST_BOOST * closeness**4
        return share
