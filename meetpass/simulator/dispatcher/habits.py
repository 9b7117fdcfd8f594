"""How much each train matters to the dispatcher."""

from typing import NamedTuple

import numpy as np

from meetpass.engine.problem import Floats


class Habits(NamedTuple):
    """`benchmarks.simulation` chooses these, to agree with RTC."""

    # Dispatchers keep their top trains moving more than cost alone would have them: those count this many times over.
    preference: float = 5.0
    # A train's weight grows by as much again for each such time that it has lost, so that none waits for ever.
    ageing_s: float = 3600.0


HABITS = Habits()


def weights_from_costs(costs: Floats, habits: Habits) -> Floats:
    """In proportion to the cost of delay, times a preference that is nearly gone at half the highest cost."""
    # Trains that cost nothing to delay still take turns with each other.
    share = np.maximum(1e-6, costs / (costs.max(initial=0) or 1))
    return share * habits.preference ** (share**4)
