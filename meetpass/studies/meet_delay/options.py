"""The options of a `meet-delay` study. Whatever is left out takes the paper's value."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from meetpass.documents import Document, Speed
from meetpass.problems import BadInput, Problem, duplicates, refuse
from meetpass.railway.performance.measures import IMPERIAL, MEASURES
from meetpass.railway.units import Units
from meetpass.studies.meet_delay.curves import SpeedChange
from meetpass.studies.meet_delay.layout import FixedBlocks, Layout, MovingBlock
from meetpass.studies.meet_delay.train import MeetTrain

ControlSystem = Literal["3-aspect", "4-aspect", "moving-block"]
Fleeting = Literal["none", "superior", "both"]
Seconds = Annotated[float, Field(strict=True, ge=0, le=3600)]
TrackLength = Annotated[float, Field(strict=True, ge=1, le=1e6)]
Margin = Annotated[float, Field(strict=True, ge=0, le=1e5)]

MOST_SPEEDS = 200


class SpeedRange(Document):
    start: Speed
    end: Speed
    """Included, if a step lands on it."""
    step: Speed = 1

    @model_validator(mode="after")
    def _is_a_short_list(self) -> Self:
        if self.end < self.start:
            raise BadInput(Problem("end", "It is below start.", "Swap the two."))
        if (count := len(self.speeds())) > MOST_SPEEDS:
            raise BadInput(Problem("step", f"It gives {count} speeds; the limit is {MOST_SPEEDS}.", "Lengthen it."))
        return self

    def speeds(self) -> list[float]:
        return [
            round(self.start + n * self.step, 6) for n in range(int((self.end - self.start) / self.step + 1e-9) + 1)
        ]


class MeetDelayOptions(Document):
    units: Units
    """Feet and mph, or metres and km/h."""
    train: MeetTrain | None = None
    """The train to study. It meets trains like itself."""
    trains: list[MeetTrain] | None = Field(default=None, min_length=1, max_length=8)
    """In place of one train, to compare several. Each meets trains like itself."""
    speeds: list[Speed] | None = Field(default=None, min_length=1, max_length=MOST_SPEEDS)
    """The line speeds to study, in mph or km/h."""
    speed_range: SpeedRange | None = None
    """In place of a list of speeds."""
    controls: list[ControlSystem] = Field(default=list(get_args(ControlSystem)), min_length=1, max_length=3)
    """The systems to compare."""
    fleetings: list[Fleeting] = Field(default=list(get_args(Fleeting)), min_length=1, max_length=3)
    """Which trains run in fleets: none, those that keep the main, or those in both directions."""
    fleet_size: Annotated[int, Field(strict=True, ge=2, le=5)] = 2
    """How many trains run close behind one another as one fleet."""
    grade_percent: Annotated[float, Field(strict=True, ge=-6, le=6)] = 0
    """Rising is positive, for the train that takes the siding. Measured curves already include their grade."""
    siding_length: TrackLength | None = None
    """Switch to switch, in feet or metres. By default, 2 miles for each train that takes it."""
    fleet_siding_length: TrackLength | None = None
    """Where fleets run in both directions, in feet or metres. By default, `siding_length`."""
    block_length: TrackLength | None = None
    """From signal to signal, in feet or metres. By default, 2 miles with 3 aspects and 1 mile with 4."""
    three_aspect_block_length: TrackLength | None = None
    """If it differs from `block_length`, in feet or metres."""
    turnout_speed: Speed | None = None
    """Into and out of the siding, in mph or km/h. By default, 40 mph."""
    foul_length: Margin | None = None
    """From a switch to where a train stands clear. By default, 300 ft."""
    safety_distance: Margin | None = None
    """Kept beyond the stopping distance under moving block. By default, 100 ft."""
    switch_throw_s: Seconds = 10
    """To line and lock the switch, once the other train has cleared it."""
    signal_clear_s: Seconds = 10
    """After the switch is lined, with 3 or 4 aspects."""
    moving_block_clear_s: Seconds = 0
    """After the switch is lined, until the waiting train has authority."""
    reaction_s: Seconds = 2.5
    """From a signal's change until the crew acts on it."""
    elasticity_speed: Speed | None = None
    """The speed at which to test how delay depends on braking and acceleration. By default, the studied speed nearest
    40 mph."""
    elasticity_change_percent: Annotated[float, Field(strict=True, ge=0.1, le=90)] = 20
    """How much that test changes the distances and times of braking and of acceleration."""
    speed_changes: list[SpeedChange] = Field(default_factory=list, max_length=200)
    """The result gives the distance and the time of each."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        problems = []
        for one, other in (("train", "trains"), ("speeds", "speed_range")):
            if (getattr(self, one) is None) == (getattr(self, other) is None):
                problems.append(Problem(one, f"Exactly one of `{one}` and `{other}` is needed.", "Give one of them."))
        for name in ("speeds", "controls", "fleetings"):
            listed = getattr(self, name) or []
            repeats = [n for n, value in enumerate(listed) if value in listed[:n]]
            problems += [Problem(f"{name}[{n}]", f"{listed[n]} is listed twice.", "List it once.") for n in repeats]
        refuse(problems)
        refuse(duplicates("trains", (name for _, name, _ in self.named_trains())))
        if self.grade_percent and all(train.curves for _, _, train in self.named_trains()):
            fix = "Remove it, and give curves measured on that grade."
            raise BadInput(Problem("grade_percent", "A grade does not change measured curves.", fix))
        return self

    def named_trains(self) -> Iterator[tuple[str, str, MeetTrain]]:
        """Each train's field, name and description."""
        for n, train in enumerate([self.train] if self.train else self.trains or []):
            built_in = train.consist if isinstance(train.consist, str) else None
            yield "train" if self.train else f"trains[{n}]", train.id or built_in or f"train {n + 1}", train

    def line_speeds(self) -> list[float]:
        return self.speed_range.speeds() if self.speed_range else self.speeds or []

    def base_speed(self) -> float:
        """The speed of the elasticities."""
        to_mph = MEASURES[self.units].speed / IMPERIAL.speed
        return self.elasticity_speed or min(self.line_speeds(), key=lambda speed: abs(speed * to_mph - 40))

    def turnout_speed_si(self) -> float:
        return self.turnout_speed * MEASURES[self.units].speed if self.turnout_speed else 40 * IMPERIAL.speed

    def layout(self, control: ControlSystem, fleeting: Fleeting) -> Layout:
        def metres(given: float | None, default_feet: float) -> float:
            return default_feet * IMPERIAL.length if given is None else given * MEASURES[self.units].length

        signals: dict[ControlSystem, FixedBlocks | MovingBlock] = {
            "3-aspect": FixedBlocks(metres(self.three_aspect_block_length or self.block_length, 10_560), 1),
            "4-aspect": FixedBlocks(metres(self.block_length, 5_280), 2),
            "moving-block": MovingBlock(metres(self.safety_distance, 100)),
        }
        inferior = self.fleet_size if fleeting == "both" else 1
        siding = (self.fleet_siding_length if inferior > 1 else None) or self.siding_length
        clearing = self.moving_block_clear_s if control == "moving-block" else self.signal_clear_s
        return Layout(
            signals=signals[control],
            siding_length=metres(siding, 10_560 * inferior),
            foul_length=metres(self.foul_length, 300),
            turnout_speed=self.turnout_speed_si(),
            clear_time=self.switch_throw_s + clearing + self.reaction_s,
            superior=1 if fleeting == "none" else self.fleet_size,
            inferior=inferior,
        )
