"""The string chart: every train's position against time."""

from meetpass.charts.string.chart import string_chart
from meetpass.charts.string.course import Visit
from meetpass.charts.string.shared import Undrawn, drawn_among, each_alone, shared_time_range

__all__ = ["Undrawn", "Visit", "drawn_among", "each_alone", "shared_time_range", "string_chart"]
