"""The result of `capacity`."""

from typing import Literal

from pydantic import Field

from meetpass.documents import Output, Result
from meetpass.simulator.schema import Measure, SimulationEffort
from meetpass.studies.experiments.schema import CapacityStatus, LadderCapacity

Factor = Literal["today", "speed", "departure-flexibility"]


class AtMix(Output):
    passenger_trains: float | None
    mix_percent: float | None


class CapacityAtMix(AtMix):
    status: CapacityStatus
    trains_per_day: float | None = None
    """The most trains a day, of all types and in both directions."""
    low_trains_per_day: float | None = None
    """Where the fit's 95% confidence band meets the level of service. None where that is outside the data."""
    high_trains_per_day: float | None = None
    freight_trains_per_day: float | None = None
    governing_type: str | None = None
    freight_lost_per_passenger_train: float | None = None
    """Between this number of passenger trains and the next."""
    simulated_delay_per_100: float | None = None
    """The governing type's delay in a fresh simulation at `trains_per_day`, or else at the fewest studied."""
    check_error_percent: float | None = None
    """How far that is above its level of service."""
    confirmed: bool | None = None
    """A fresh simulation bears the answer out, to within 15% of each level of service. None if there was none."""
    message: str


class TypeAtCapacity(Output):
    id: str
    passenger: bool | None = None
    """Whether it was taken for a passenger type. The others make up `freight_trains_per_day`."""
    delay: Measure = "total"
    """Which delay the figures below are of."""
    trains_per_day: float | None
    max_delay_per_100: float | None
    fitted_delay_per_100: float | None
    simulated_delay_per_100: float | None


class TypeProfile(AtMix):
    """The most trains a day that one type's level of service allows."""

    type: str
    status: CapacityStatus
    trains_per_day: float | None


class LevelSensitivity(AtMix):
    type: str
    change_percent: float
    max_delay_per_100: float
    status: CapacityStatus
    trains_per_day: float | None
    change_trains_per_day: float | None


class CapacityIf(LadderCapacity):
    """At today's mix, with one thing changed."""

    factor: Factor
    setting: str
    change_trains_per_day: float | None = None
    """Against the first row, which is today's traffic on the same random draws."""
    low_change_trains_per_day: float | None = None
    high_change_trains_per_day: float | None = None


class DelayCurvePoint(Output):
    type: str
    trains_per_day: float
    delay_per_100: float
    low_delay_per_100: float
    high_delay_per_100: float


class TypeFit(Output):
    type: str
    observations: int
    log_response: bool
    r_squared: float | None
    cross_validated_rmse: float | None
    equation: str


class CapacityResult(Result):
    kind: Literal["capacity"] = "capacity"
    distance_unit: str | None = None
    passenger_type: str | None = None
    mix_type: str | None = None
    capacity: CapacityAtMix
    """At today's mix."""
    train_types: list[TypeAtCapacity] = Field(default_factory=list)
    mixes: list[CapacityAtMix] = Field(default_factory=list)
    profiles: list[TypeProfile] = Field(default_factory=list)
    sensitivity: list[LevelSensitivity] = Field(default_factory=list)
    what_if: list[CapacityIf] = Field(default_factory=list)
    """With other speeds and departure flexibilities."""
    delay_curves: list[DelayCurvePoint] = Field(default_factory=list)
    """Fitted delay against volume, at today's mix."""
    fits: list[TypeFit] = Field(default_factory=list)
    observations: list[dict[str, float | str]] = Field(default_factory=list)
    """What was simulated and fitted, as rows that `capacity` and `delay-fit` accept."""
    effort: SimulationEffort = SimulationEffort()

    @property
    def answered(self) -> bool:
        return self.capacity.status != "unknown"
