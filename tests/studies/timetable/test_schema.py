import pytest

from meetpass.problems import BadInput
from tests.studies.timetable.cases import freight, solved, tiny

SPEEDS = {"parameter": "freight_speed", "values": [30]}
LATE = {"start": "00:35", "interval_min": 5, "weights": [1, 1]}


@pytest.mark.parametrize(
    ("case", "field", "words"),
    [
        (tiny(passenger={"demand": [[0, 1]]}), "options.passenger.demand", "1 rows for 2 stations"),
        (tiny(passenger={"demand": [[0, 1], [1]]}), "options.passenger.demand[1]", "1 numbers for 2 stations"),
        (tiny(passenger={"demand": [[3, 1], [1, 0]]}), "options.passenger.demand[0][0]", "to itself"),
        (
            tiny(passenger={"preferred_departures": LATE}),
            "options.passenger.preferred_departures",
            "outside the horizon",
        ),
        (tiny(start="00:31"), "options.passenger.preferred_departures", "outside the horizon"),
        (tiny(weights=[0, 0]), "options.passenger.preferred_departures.weights", "Every weight is 0"),
        (tiny(passenger={"stations": ["A", "c"]}), "options.passenger.stations[1]", "Did you mean 'C'"),
        (tiny(passenger={"stations": ["A", "A"]}), "options.passenger.stations", "repeat"),
        (tiny(passenger={"stations": ["A", "C", "B"], "demand": [[0] * 3] * 3}), "options.passenger.stations", "order"),
        (tiny(passenger={"type": "express"}), "options.passenger.type", "no train type"),
        (tiny(passenger={"speed_choices": [61]}), "options.passenger.speed_choices[0]", "at most 60"),
        (tiny(passenger={"layover_min": 2, "max_layover_min": 1}), "options.passenger.max_layover_min", "less than"),
        (tiny(start="00:40"), "options.end", "later than start"),
        (tiny(step_min=41), "options.step_min", "too coarse"),
        (tiny(end=1501), "options.step_min", "limit is 1,500"),
        (
            tiny(siding_closures=[{"location": "A", "start": "00:00", "end": "00:09"}]),
            "options.siding_closures[0].siding",
            "no siding-1",
        ),
        (tiny(sweep={"parameter": "trains_each_way", "values": [1.5]}), "options.sweep.values[0]", "whole number"),
        (tiny([freight("F", "A", "C", type="passenger")], sweep=SPEEDS), "traffic.trains[0].type", "share this type"),
        (tiny([freight("F", "A", "B", running_times_s=[9])], sweep=SPEEDS), "traffic.trains[0].running_times_s", "own"),
        (tiny([freight("F", "A", "Z")]), "traffic.trains[0].destination", "no location"),
    ],
)
def test_bad_input_names_its_field(case, field, words):
    with pytest.raises(BadInput) as refusal:
        solved(case)
    (problem,) = refusal.value.problems
    assert problem.field == field
    assert words in str(problem)


def test_zero_weights_may_lie_outside_the_horizon():
    assert solved(tiny(weights=[1] + [0] * 60)).status == "optimal"
