"""A consist: the locomotives and cars that make up a train."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from meetpass.documents import Document
from meetpass.problems import BadInput, Problem, unknown

Weight = Annotated[float, Field(strict=True, ge=1, le=1000)]
VehicleLength = Annotated[float, Field(strict=True, ge=1, le=500)]
Axles = Annotated[int, Field(strict=True, ge=2, le=24)]


class Consist(Document):
    """Figures are for one vehicle: in hp, US tons and feet, or in kW, tonnes and metres."""

    model_config = ConfigDict(frozen=True)

    locomotives: Annotated[int, Field(strict=True, ge=1, le=20)]
    """How many there are in all, wherever they run in the train."""
    locomotive_power: Annotated[float, Field(strict=True, ge=10, le=30_000)]
    """Rated, in hp or kW."""
    locomotive_weight: Weight
    """In US tons or tonnes."""
    locomotive_length: VehicleLength
    """Over the couplers, in feet or metres."""
    cars: Annotated[int, Field(strict=True, ge=0, le=700)]
    """How many cars or wagons it has."""
    car_weight: Weight
    """With its load, in US tons or tonnes."""
    car_length: VehicleLength
    """Over the couplers, in feet or metres."""
    mid_train_locomotives: Annotated[int, Field(strict=True, ge=0, le=19)] = 0
    """Distributed power: how many of the locomotives run in the middle. The brakes apply from there too."""
    rear_locomotives: Annotated[int, Field(strict=True, ge=0, le=19)] = 0
    """Distributed power: how many of the locomotives run at the rear."""
    locomotive_axles: Axles = 6
    """Each axle adds resistance."""
    car_axles: Axles = 4
    """Each axle adds resistance."""
    efficiency: Annotated[float, Field(strict=True, ge=0.1, le=1)] = 0.8
    """The share of rated power that reaches the rail."""
    adhesion: Annotated[float, Field(strict=True, ge=0.01, le=0.6)] = 0.3
    """The most tractive effort, as a share of the locomotives' weight."""
    car_drag_area_m2: Annotated[float, Field(strict=True, ge=0.1, le=20)] = 1.15
    """Drag coefficient times area of one car within the train."""
    braking_ratio: Annotated[float, Field(strict=True, ge=0.01, le=1)] = 0.086
    """Brake shoe force in a full service application, as a share of weight. The default suits loaded freight cars."""
    brake_build_up_s: Annotated[float, Field(strict=True, ge=0.1, le=120)] = 21
    """From the brake signal reaching a vehicle to its full force."""
    brake_signal_m_per_s: Annotated[float, Field(strict=True, ge=30, le=1e9)] = 170
    """How fast an application travels along the brake pipe. Give a huge figure for electronic brakes."""
    braking_safety_factor: Annotated[float, Field(strict=True, ge=1, le=2)] = 1.25
    """Multiplies braking distances, but not times."""

    @model_validator(mode="after")
    def _a_locomotive_leads(self) -> Self:
        if (distributed := self.mid_train_locomotives + self.rear_locomotives) >= self.locomotives:
            message = f"With {distributed} of {self.locomotives} in the middle or at the rear, none is left to lead."
            raise BadInput(Problem("locomotives", message, "Count every locomotive here, distributed power included."))
        return self


def _unit_train(locomotives: int, cars: int, mid_train: int = 0) -> Consist:
    return Consist(
        locomotives=locomotives,
        locomotive_power=4380,
        locomotive_weight=210,
        locomotive_length=73,
        cars=cars,
        car_weight=143,
        car_length=60,
        mid_train_locomotives=mid_train,
    )


# Table 3 of Diaz de Rivera, Dick and Evans (2020), in imperial units.
BUILT_IN = {"short": _unit_train(2, 80), "medium": _unit_train(3, 120), "long": _unit_train(4, 160, mid_train=1)}


def _name_or_consist(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    # Left to itself, a union reports each fault once for every member, under field names that do not exist.
    if not isinstance(value, str):
        return Consist.parse(value)
    if value not in BUILT_IN:
        raise BadInput(unknown("", "built-in consist", ascii(value[:40])[1:-1], BUILT_IN))
    return handler(value)


AnyConsist = Annotated[Literal["short", "medium", "long"] | Consist, WrapValidator(_name_or_consist)]
