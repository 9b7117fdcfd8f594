"""The accuracy that the benchmark reports, on the scenarios that played no part in choosing any constant."""

from benchmarks import rtc
from benchmarks.simulation import EVEN, against_targets
from meetpass.simulator.dispatcher.habits import HABITS


def test_delay_agrees_with_rtc_on_both_tables():
    shares = against_targets(EVEN, rtc.HEADWAY_MIN, HABITS, cores=1)
    assert max(shares.values()) <= 1, shares
