"""What the results of experiments share."""

from typing import Literal

from meetpass.documents import Output

# found: a type reaches its level of service within the data. beyond-the-data: none does, up to the most trains
# observed. not-attainable: a type is over its level at every volume observed. unknown: the study was cut short.
CapacityStatus = Literal["found", "beyond-the-data", "not-attainable", "unknown"]
# What a chart writes where it has no capacity to draw.
NO_CAPACITY = {
    "beyond-the-data": "above what was studied",
    "not-attainable": "cannot be kept",
    "unknown": "not reached",
}


class LadderCapacity(Output):
    status: CapacityStatus
    trains_per_day: float | None = None
    """The most trains a day, of all types and in both directions."""
    low_trains_per_day: float | None = None
    """Its 95% confidence interval. None with one replication."""
    high_trains_per_day: float | None = None
    governing_type: str | None = None
    kept_at_trains_per_day: float | None = None
    """For `beyond-the-data`: the most trains at which the levels were seen to hold. More saturate the line, or are
    more than can be simulated."""
