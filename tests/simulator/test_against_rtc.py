"""The accuracy that the benchmark reports, on the scenarios on which no constant was fitted."""

import pytest

from benchmarks import rtc
from benchmarks.simulation import EVEN, against_targets
from meetpass.simulator.dispatcher.habits import HABITS


@pytest.fixture(scope="module")
def shares_of_target():
    return against_targets(EVEN, rtc.HEADWAY_MIN, HABITS, cores=1)


@pytest.mark.parametrize("figure", ["freight", "rank", "bulk", "intermodal"])
def test_freight_delay_agrees_with_rtc_on_both_tables(shares_of_target, figure):
    assert shares_of_target[figure] <= 1


@pytest.mark.xfail(strict=True, reason="It is about 4 min off on these busy scenarios: see docs/validation.md.")
def test_passenger_delay_is_within_two_minutes_of_rtc(shares_of_target):
    assert shares_of_target["passenger"] <= 1
