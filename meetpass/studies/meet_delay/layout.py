"""The siding and signalling at a meet, and the separation they demand. All in SI."""

from dataclasses import dataclass
from math import ceil, inf

from meetpass.railway.performance.measures import Measures
from meetpass.railway.performance.speed_changes import Performance, attains
from meetpass.railway.units import TOLERANCE


@dataclass(frozen=True)
class FixedBlocks:
    length: float
    # How many blocks of warning the signals can give: one with 3 aspects, two with 4.
    warning_blocks: int

    @property
    def longest_stop(self) -> float:
        return self.warning_blocks * self.length

    def sighting(self, stopping: float) -> float:
        """The clear track a train needs ahead to run unchecked: its stop, in whole blocks (equation 3)."""
        return self._blocks(stopping) * self.length

    def separation(self, stopping: float) -> float:
        """From one train's tail to the next one's head (equation 4). The tail may be anywhere in its block."""
        return self.sighting(stopping) + self.length

    def parked_spacing(self, train_length: float, foul_length: float) -> float:
        """Head to head in the siding: a follower stops at the signal behind the blocks that its leader occupies."""
        return self._blocks(train_length + foul_length) * self.length

    def release_time(self, train: Performance, foul_length: float, top_speed: float) -> float:
        """From the leader starting to its tail leaving the block ahead of the follower."""
        distance = train.length + foul_length - self.parked_spacing(train.length, foul_length) + self.length
        to_speed = train.change(0, top_speed)
        if distance <= to_speed.distance:
            return train.time_to_cover(distance)
        return to_speed.time + (distance - to_speed.distance) / top_speed

    def _blocks(self, distance: float) -> int:
        return max(1, ceil((distance - TOLERANCE) / self.length))


@dataclass(frozen=True)
class MovingBlock:
    safety_distance: float
    longest_stop = inf

    def sighting(self, stopping: float) -> float:
        return stopping + self.safety_distance

    def separation(self, stopping: float) -> float:
        return self.sighting(stopping)

    def parked_spacing(self, train_length: float, foul_length: float) -> float:
        return train_length + self.safety_distance

    def release_time(self, train: Performance, foul_length: float, top_speed: float) -> float:
        """The follower may start once the leader is doing 1 mph."""
        return train.time_to_reach(min(0.44704, top_speed))


@dataclass(frozen=True)
class Layout:
    signals: FixedBlocks | MovingBlock
    # Switch to switch.
    siding_length: float
    foul_length: float
    turnout_speed: float
    # Throwing the switch, clearing the signal and the crew's reaction.
    clear_time: float
    # Trains in the meet: on the main, and in the siding.
    superior: int
    inferior: int

    def headway(self, train_length: float, stopping: float, speed: float) -> float:
        """The least time between following trains (equations 4 and 5)."""
        return (self.signals.separation(stopping) + train_length) / speed

    def parked_spacing(self, train: Performance) -> float:
        return self.signals.parked_spacing(train.length, self.foul_length)

    def impossible(self, train: Performance, speed: float, measures: Measures) -> str | None:
        """Why this meet cannot happen, or None if it can."""
        say = measures.say_length
        if train.balancing_speed and not attains(train, speed):
            return f"The train cannot pass its balancing speed of {measures.say_speed(train.balancing_speed)}."
        needed = (self.inferior - 1) * self.parked_spacing(train) + train.length + 2 * self.foul_length
        if needed > self.siding_length + TOLERANCE:
            who = "The train" if self.inferior == 1 else f"A fleet of {self.inferior}"
            return (
                f"{who} needs {say(needed)} to stand clear of both turnouts; the siding is {say(self.siding_length)}."
            )
        stopping = max(train.change(speed, 0).distance, train.opposing_stop(speed))
        warned = self.signals.longest_stop
        if stopping > warned + TOLERANCE:
            return f"A train needs {say(stopping)} to stop; the signals give {say(warned)} of warning."
        return None
