"""Whether each train can be studied as asked, found out before the job is queued."""

from collections.abc import Iterator
from itertools import product

from meetpass.problems import BadInput, Problem
from meetpass.railway.performance.measures import MEASURES
from meetpass.railway.performance.speed_changes import Run, attains
from meetpass.studies.meet_delay.curves import Curves, MissingCurve
from meetpass.studies.meet_delay.meet import meet
from meetpass.studies.meet_delay.options import MeetDelayOptions

_MOST_NAMED = 12


def train_problems(options: MeetDelayOptions) -> Iterator[Problem]:
    for field, _, described in options.named_trains():
        try:
            train = described.performance(options.units, options.grade_percent)
        except BadInput as error:
            yield from (problem.under(field) for problem in error.problems)
            continue
        if isinstance(train, Curves) and (missing := _missing_curves(train, options)):
            more = f"; and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
            message = f"There is no curve for {'; '.join(missing[:_MOST_NAMED])}{more}."
            yield Problem(f"{field}.curves", message, "Add what is missing, study other speeds, or give a consist.")


class _Asking:
    """Notes each curve that is lacking and carries on with a rough one, so that one message names them all."""

    def __init__(self, curves: Curves) -> None:
        self._curves = curves
        self.length, self.balancing_speed = curves.length, curves.balancing_speed
        self.missing: dict[str, None] = {}

    def change(self, start: float, end: float) -> Run:
        try:
            return self._curves.change(start, end)
        except MissingCurve as lack:
            self.missing[str(lack)] = None
            return Run(0.0, 0.0)

    def opposing_stop(self, speed: float) -> float:
        return self.change(speed, 0).distance

    def time_to_cover(self, distance: float) -> float:
        return 0.0

    def time_to_reach(self, speed: float) -> float:
        return 0.0


def _missing_curves(curves: Curves, options: MeetDelayOptions) -> list[str]:
    measures, train = MEASURES[options.units], _Asking(curves)
    for control, fleeting in product(options.controls, options.fleetings):
        layout = options.layout(control, fleeting)
        for speed in [*options.line_speeds(), options.base_speed()]:
            if not layout.impossible(train, speed * measures.speed, measures):
                meet(train, layout, speed * measures.speed)
    for asked in options.speed_changes:
        start, end = asked.from_speed * measures.speed, asked.to_speed * measures.speed
        if end < start or attains(train, end):
            train.change(start, end)
    return list(train.missing)
