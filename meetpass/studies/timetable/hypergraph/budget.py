"""A share of the study's time."""

from dataclasses import dataclass

from meetpass.control import Control


class GiveUp(Exception):
    """Time is up, or a model has grown too large. Whoever catches it returns what it has."""


@dataclass(frozen=True)
class Budget:
    control: Control
    seed: int
    # On the control's clock.
    ends_s: float

    @property
    def remaining_s(self) -> float:
        return 0.0 if self.control.cancelled else max(0.0, self.ends_s - self.control.elapsed_s)

    @property
    def spent(self) -> bool:
        return self.remaining_s <= 0

    def check(self) -> None:
        if self.spent:
            raise GiveUp

    def share(self, fraction: float) -> "Budget":
        """That part of the time that is left."""
        return Budget(self.control, self.seed, self.control.elapsed_s + fraction * self.remaining_s)

    def stretched(self, fraction: float) -> "Budget":
        """This share, or that part of what the whole study has left, whichever is longer."""
        ends_s = self.control.elapsed_s + fraction * self.control.remaining_s
        return Budget(self.control, self.seed, max(self.ends_s, ends_s))
