"""The accuracy that the benchmark reports, on the scenarios that played no part in choosing the headway."""

from benchmarks import rtc
from benchmarks.simulation import RTC_DELAY, agreement, simulate


def test_freight_delay_agrees_with_rtc():
    even = rtc.read_table("3-4")[1::2]
    outcomes, _ = simulate([rtc.chapter_3(row, rtc.HEADWAY_MIN) for row in even], cores=1)
    rank_correlation, median_error = agreement(outcomes, even, "freight", RTC_DELAY)
    assert rank_correlation >= 0.95 and median_error <= 0.15
