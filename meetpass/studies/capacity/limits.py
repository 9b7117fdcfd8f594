"""From fitted delay to the most trains a day (Shih 2017, equations 2.2 and 2.6)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from meetpass.studies.capacity.space import Mix, Space
from meetpass.studies.experiments.schema import CapacityStatus
from meetpass.studies.experiments.surface import Surface
from meetpass.studies.regression.design import Array


class Window(NamedTuple):
    """The volumes of one mix that the data covers."""

    low: float
    high: float


class Limit(NamedTuple):
    status: CapacityStatus
    trains_per_day: float | None = None
    type: str | None = None


def first_limit(volumes: Array, delays: Mapping[str, Array], levels: Mapping[str, float]) -> Limit:
    """The end of the first run of volumes that keeps every level. It holds for a curve of any shape."""
    if not levels or not len(volumes):
        return Limit("beyond-the-data")
    names = list(levels)
    load = np.array([delays[name] / levels[name] for name in names])
    kept = (load <= 1).all(axis=0)
    if not kept.any():
        return Limit("not-attainable", None, names[int(load.min(axis=1).argmax())])
    broken = np.flatnonzero(~kept & (np.arange(len(volumes)) > kept.argmax()))
    if not len(broken):
        return Limit("beyond-the-data")
    step = slice(broken[0] - 1, broken[0] + 1)
    volume, name = min(
        (float(np.interp(1, own[step], volumes[step])), name)
        for name, own in zip(names, load, strict=True)
        if own[broken[0]] > 1
    )
    return Limit("found", round(volume, 2), name)


class Curves:
    """Each type's fitted delay over one mix's window, which is None where the data does not reach the mix."""

    def __init__(self, space: Space, surfaces: Mapping[str, Surface], mix: Mix, window: Window | None) -> None:
        self.mix, self.window, self.levels = mix, window, space.levels_at(mix)
        self.volumes = np.linspace(*window, 121) if window else np.zeros(0)
        rows = [space.row(mix, volume) for volume in self.volumes.tolist()]
        bands = {name: surfaces[name].predict(rows) for name in self.levels if rows}
        self.mean, self.low, self.high = ({name: band[n] for name, band in bands.items()} for n in range(3))
        self.limit = self.under(self.levels)

    @property
    def to_check(self) -> float | None:
        """The volume at which a simulation would prove the answer wrong."""
        if self.window is None or self.limit.status == "found":
            return self.limit.trains_per_day
        return self.window.low if self.limit.status == "not-attainable" else self.window.high

    def under(self, levels: Mapping[str, float]) -> Limit:
        return first_limit(self.volumes, self.mean, levels)

    def uncertainty(self) -> tuple[float | None, float | None]:
        """The capacity if delay is at the top of its confidence band, and if it is at the bottom."""
        low, high = (first_limit(self.volumes, edge, self.levels).trains_per_day for edge in (self.high, self.low))
        return low, high
