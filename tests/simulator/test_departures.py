import numpy as np
import pytest

from meetpass.railway.traffic import Traffic
from meetpass.simulator.departures import Departures
from tests.simulator.support import line, pattern, refused, request, traffic, train

DAY = 86_400


def draw(patterns=(), trains=(), days=range(10), flexibility=0):
    return Departures(Traffic.parse(traffic(trains, patterns)), days.start, days.stop, flexibility).draw([1])


def test_random_trains_keep_their_daily_count_and_spread_over_the_day():
    _, days, times = draw([pattern("bulk", trains_per_day=40)])
    assert np.bincount(days).tolist() == [40] * 10
    assert (times // DAY == days).all()
    assert np.bincount(times % DAY // (DAY // 4)).min() > 75


@pytest.mark.parametrize("more", [{}, {"departure_flexibility_min": 0}])
def test_a_fraction_of_a_train_a_day_adds_up(more):
    _, days, _ = draw([pattern("bulk", trains_per_day=2.5, **more)], days=range(-2, 8))
    assert len(days) == 25 and set(np.bincount(days + 2)) == {2, 3}


def test_scheduled_trains_leave_within_their_flexibility():
    _, days, times = draw([pattern("bulk", departures=["06:00"], departure_flexibility_min=30)], days=range(300))
    off = (times - days * DAY) / 60 - 360
    assert -30 <= off.min() < -28 and 28 < off.max() <= 30


def test_a_flexibility_without_a_schedule_spaces_trains_evenly():
    _, _, times = draw([pattern("bulk", trains_per_day=6, departure_flexibility_min=0)])
    assert set(np.diff(times)) == {4 * 3600}


def test_one_pattern_does_not_move_the_trains_of_another():
    draws = [draw([pattern("bulk", trains_per_day=n), pattern("passenger", trains_per_day=3)]) for n in (2, 9)]
    quiet, busy = ({(service, time) for service, _, time in zip(*one, strict=True)} for one in draws)
    assert quiet < busy


def test_the_order_of_the_patterns_changes_no_train():
    even = {"trains_per_day": 4, "departure_flexibility_min": 30}
    patterns = [pattern("bulk", **even), pattern("bulk", "B", **even), pattern("bulk", trains_per_day=3)]
    (services, _, times), (backwards, _, same_times) = draw(patterns), draw(patterns[::-1])
    assert times.tolist() == same_times.tolist() and (services + backwards == 2).all()


def test_a_listed_train_moves_by_its_types_flexibility_or_else_by_the_studys():
    data = traffic([train("passenger", "A", "06:00"), train("intermodal", "A", "06:00"), train("bulk", "A", "06:00")])
    own = [{"departure_flexibility_min": 0}, {"departure_flexibility_min": 40}, {}]
    data["train_types"] = [kind | more for kind, more in zip(data["train_types"], own, strict=True)]
    services, days, times = Departures(Traffic.parse(data), 0, 300, 10).draw([1])
    furthest = [abs(times - days * DAY - 6 * 3600)[services == n].max() / 60 for n in range(3)]
    assert furthest == pytest.approx([0, 40, 10], abs=1)


def test_listed_trains_repeat_after_the_days_they_span():
    trains = [train("bulk", "A", "06:00"), train("bulk", "B", "31:00")]
    services, days, times = draw(trains=trains, days=range(-1, 3))
    assert sorted(zip(days, services, times / 3600, strict=True)) == [(-1, 1, -17), (0, 0, 6), (1, 1, 31), (2, 0, 54)]


@pytest.mark.parametrize(
    ("more", "field"),
    [
        ({}, "trains_per_day"),
        ({"trains_per_day": 2, "departures": ["06:00"]}, "trains_per_day"),
        ({"departures": ["25:00"]}, "departures[0]"),
        ({"trains_per_day": 2, "stops": [{"location": "S31"}]}, "stops[0].location"),
        ({"trains_per_day": 2, "stops": [{"location": "A"}]}, "stops[0].location"),
        ({"trains_per_day": 2, "stops": [{"location": "S30"}] * 2}, "stops[1].location"),
    ],
)
def test_a_faulty_pattern_is_refused(more, field):
    data = request("simulation", line(30), traffic(patterns=[pattern("bulk", **more)]))
    assert list(refused(data)) == [f"traffic.patterns[0].{field}"]
