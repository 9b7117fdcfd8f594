"""A train known by measured braking and acceleration curves."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from meetpass.documents import Document
from meetpass.problems import BadInput, Problem, refuse
from meetpass.railway.performance.measures import Measures
from meetpass.railway.performance.speed_changes import Run

SpeedOrRest = Annotated[float, Field(strict=True, ge=0, le=1000, description="mph or km/h; 0 is at rest.")]

# A curve may differ by this share from what the other curves make it.
_AGREEMENT = 0.05


class SpeedChange(Document):
    from_speed: SpeedOrRest
    to_speed: SpeedOrRest

    @model_validator(mode="after")
    def _speed_changes(self) -> Self:
        if abs(self.from_speed - self.to_speed) < 0.001:
            raise BadInput(Problem("to_speed", "It equals from_speed.", "Give two different speeds."))
        return self


class MeasuredCurve(SpeedChange):
    distance: Annotated[float, Field(strict=True, ge=0.01, le=1e7)]
    """Feet or metres. For braking, include any safety factor."""
    time_s: Annotated[float, Field(strict=True, ge=0.01, le=1e6)]
    """How long the change of speed takes."""


class MissingCurve(LookupError):
    def __init__(self, start: float, end: float, measures: Measures) -> None:
        verb = "accelerating" if end > start else "braking"
        super().__init__(f"{verb} from {measures.say_speed(start)} to {measures.say_speed(end)}")


def _key(speed: float) -> float:
    return round(speed, 6)


class Curves:
    """Accelerations add up, so two give a third. Stops do not: each one includes the brakes' build-up."""

    def __init__(
        self, curves: Sequence[MeasuredCurve], length: float, balancing_speed: float | None, measures: Measures
    ) -> None:
        self.length = length * measures.length
        self.balancing_speed = balancing_speed and balancing_speed * measures.speed
        self._measures = measures
        self._given = [
            (
                (_key(curve.from_speed * measures.speed), _key(curve.to_speed * measures.speed)),
                Run(curve.distance * measures.length, curve.time_s),
            )
            for curve in curves
        ]
        self._runs = dict(reversed(self._given))
        self._from_rest = self._chain()
        self._points = sorted(self._from_rest.items())

    def check(self) -> None:
        """Raise `BadInput` if no train could have these curves."""
        refuse(self._curve_problems())
        for (slow, early), (fast, late) in pairwise(self._points):
            if not slow * (late.time - early.time) < late.distance - early.distance < fast * (late.time - early.time):
                speeds = f"{self._measures.say_speed(slow)} and {self._measures.say_speed(fast)}"
                message = f"Together they give an impossible acceleration between {speeds}."
                raise BadInput(Problem("curves", message, "Check the distances and times to those two speeds."))

    def change(self, start: float, end: float) -> Run:
        start, end = _key(start), _key(end)
        if run := self._runs.get((start, end)) or self._derived(start, end):
            return run
        raise MissingCurve(start, end, self._measures)

    def opposing_stop(self, speed: float) -> float:
        return self.change(speed, 0).distance

    def time_to_cover(self, distance: float) -> float:
        n = bisect_left([run.distance for _, run in self._points], distance)
        if n in (0, len(self._points)):
            return self._points[-1][1].time if n else 0.0
        slow, gain, early, time, power = self._segment(n)
        low, high = 0.0, 1.0
        for _ in range(40):
            share = (low + high) / 2
            covered = early.distance + time * (slow * share + gain * share ** (power + 1) / (power + 1))
            low, high = (share, high) if covered < distance else (low, share)
        return early.time + time * low

    def time_to_reach(self, speed: float) -> float:
        n = bisect_left([known for known, _ in self._points], speed)
        if n in (0, len(self._points)):
            return self._points[-1][1].time if n else 0.0
        slow, gain, early, time, power = self._segment(n)
        return early.time + time * ((speed - slow) / gain) ** (1 / power)

    def _segment(self, n: int) -> tuple[float, float, Run, float, float]:
        """Between two measured speeds, speed is taken to grow as the power of time that gives the measured distance."""
        (slow, early), (fast, late) = self._points[n - 1 : n + 1]
        time = late.time - early.time
        mean = (late.distance - early.distance) / time
        return slow, fast - slow, early, time, max(1e-6, (fast - mean) / max(mean - slow, 1e-9))

    def _derived(self, start: float, end: float) -> Run | None:
        early, late = self._from_rest.get(start), self._from_rest.get(end)
        return Run(late.distance - early.distance, late.time - early.time) if early and late and start < end else None

    def _chain(self) -> dict[float, Run]:
        known = {0.0: Run(0.0, 0.0)}
        waiting = [0.0]
        for speed in waiting:
            for (start, end), run in self._runs.items():
                other, sign = (end, 1) if speed == start else (start, -1)
                if start < end and speed in (start, end) and other not in known:
                    known[other] = Run(known[speed].distance + sign * run.distance, known[speed].time + sign * run.time)
                    waiting.append(other)
        return known

    def _curve_problems(self) -> Iterator[Problem]:
        say = self._measures.say_speed
        for n, ((start, end), run) in enumerate(self._given):
            field, mean, derived = f"curves[{n}]", run.distance / run.time, self._derived(start, end)
            if self._runs[start, end] is not run:
                yield Problem(field, f"There is already a curve from {say(start)} to {say(end)}.", "Keep one.")
            # A braking distance may carry a safety factor, which its time does not.
            elif not min(start, end) < mean < max(end, 2 * start if start > end else 0):
                message = f"It means an average of {say(mean)} on the way from {say(start)} to {say(end)}."
                yield Problem(field, message, "Give the distance in feet or metres and the time in seconds.")
            elif derived and any(abs(a - b) > _AGREEMENT * a for a, b in zip(run, derived, strict=True)):
                others = f"{self._measures.say_length(derived.distance)} in {derived.time:.0f} s"
                yield Problem(field, f"The other curves make this {others}.", "Correct one of them, or remove this.")
            elif self.balancing_speed and start < end and end >= self.balancing_speed:
                yield Problem(field, "It reaches or passes balancing_speed.", "Raise that, or remove this curve.")
