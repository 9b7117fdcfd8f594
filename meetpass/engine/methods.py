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
_MOST_BOOST, _NEAR_PROOF, _LONG_STALE = 6, 20, 4
_MEMORY = 0.5  # the share of a method's own time over which its rate is taken
_IDLE_S = 0.002  # the least that a step is charged
# Proof's head start is enough for most small problems. In a short search it is less, or plans would get no time.
_PROOF_AT_ONCE_S, _MOST_AT_ONCE = 0.15, 0.005
_MOST_FOR_PROOF = 3  # times the share of all the other methods


@dataclass(eq=False)
class Method:
    step: Callable[[Random], bool]  # False if it had nothing to do
    share: float  # of the time, when no method pays
    proves: bool = False
    expected_s: Callable[[], float] | None = None  # of its next step, if that is not about as long as its last
    spent_s: float = 0.0
    _gain: float = 0.0
    _recent_s: float = 0.0
    _last_s: float = 0.0
    _turn: float = 0.0  # the method with the lowest goes next


class Scheduler:
    """Shared by all threads."""

    def __init__(self, state: SearchState, methods: Sequence[Method]) -> None:
        self.state, self.methods, self._lock = state, methods, threading.Lock()
        self._untried = iter(methods)  # each goes once, in this order, before any is judged
        head_start_s = min(_PROOF_AT_ONCE_S, _MOST_AT_ONCE * state.allowed_s)
        for method in methods:
            method._turn = -head_start_s / method.share if method.proves else 0.0

    def take_a_turn(self, random: Random) -> None:
        with self._lock:
            # A long step must save up half its price. It pays in advance, lest another thread start one too.
            prices = {each: self._price(each) for each in self.methods}
            method = next(self._untried, None) or min(prices, key=lambda each: each._turn + prices[each] / 2)
            advance = prices[method]
            method._turn += advance
        began, before = time.monotonic(), self.state.credit()
        worked = method.step(random)
        seconds, after = time.monotonic() - began, self.state.credit()
        with self._lock:
            if not worked:
                method._turn = max(method._turn, min(each._turn for each in self.methods if each is not method))
                return
            saved, closed = after.saved - before.saved, after.closed - before.closed
            # On any line the first half of a bound comes cheaply, and says little about the rest.
            gain = saved / _GOOD_SAVING + self._closeness() ** 4 * closed / _GOOD_CLOSING
            method.spent_s, method._last_s = method.spent_s + seconds, seconds
            fading = math.exp(-seconds / (_MEMORY * method.spent_s + 1e-9))
            method._gain, method._recent_s = method._gain * fading + gain, method._recent_s * fading + seconds
            method._turn += seconds / self._share(method) - advance

    def _price(self, method: Method) -> float:
        return max(_IDLE_S, method.expected_s() if method.expected_s else method._last_s) / self._share(method)

    def _closeness(self) -> float:
        """The bound as a share of the best plan's cost."""
        plan = self.state.plan
        return min(1.0, self.state.bound / plan.cost) if plan and plan.cost else 1.0

    def _share(self, method: Method) -> float:
        state = self.state
        prospect = method._gain / (method._recent_s + 1e-9) * state.remaining_s
        share = method.share * (1 + min(_MOST_BOOST, prospect))
        if method.proves:
            # The closer the bound, and the longer the best plan has stood, the less is left for a better one to gain.
            others = sum(self._share(each) for each in self.methods if not each.proves and each.spent_s)
            urge = _NEAR_PROOF * self._closeness() ** 2 * state.staleness + _LONG_STALE * state.staleness**3
            share = min(share * (1 + urge), max(method.share, _MOST_FOR_PROOF * others))
        return share
