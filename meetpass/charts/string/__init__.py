"""The string chart: every train's position against time."""

from meetpass.charts.string.chart import shared_time_range, string_chart
from meetpass.charts.string.course import Visit

__all__ = ["Visit", "shared_time_range", "string_chart"]
