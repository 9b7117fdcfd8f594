import json

import numpy as np
import pytest

from meetpass.railway.traffic import Traffic
from meetpass.studies import solve
from meetpass.studies.capacity.limits import first_limit
from meetpass.studies.capacity.passengers import passenger_types
from meetpass.studies.experiments.design import partial_factorial
from tests.simulator.support import StopsAfter, both_ways, by_id, line, pattern, refused, request, run, traffic

QUICK = {"scenarios": 20, "replications": 6}


def levels(**delays):
    return [{"type": name, "max_delay_per_100": delay} for name, delay in delays.items()]


def capacity(trains, service, **options):
    return request("capacity", line(15, 30, 45), trains, levels_of_service=service, **QUICK | options)


def observed(service, rows=None, **options):
    """Known surfaces: bulk has 60 min at 20 - P/2 trains a day, and intermodal has 20 min at 30 - 2P."""
    rows = (
        rows
        if rows is not None
        else [
            {"trains_per_day": total, "passenger_trains": passengers, "type": name, "delay_per_100": delay}
            for total in range(10, 41, 5)
            for passengers in (0, 4, 8)
            for name, delay in (
                ("bulk", 0.15 * (total + passengers / 2) ** 2),
                ("intermodal", (total + 2 * passengers) / 1.5),
            )
        ]
    )
    return {"kind": "capacity", "options": {"levels_of_service": service, "observations": rows} | options}


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (lambda q: q**2 / 10, ("found", 20, "t")),
        (lambda q: 2.5 * q, ("found", 16, "t")),
        (lambda q: 65 - (q - 25) ** 2 / 4, ("found", 15, "t")),  # concave: within its level again from 35
        (lambda q: 15 + (q - 20) ** 2, ("found", 25, "t")),  # over its level below 15 too
        (lambda q: 41 + q, ("not-attainable", None, "t")),
        (lambda q: q / 2, ("beyond-the-data", None, None)),
    ],
)
def test_the_limit_is_found_for_any_shape(curve, expected):
    volumes = np.linspace(10, 40, 200)
    assert first_limit(volumes, {"t": curve(volumes)}, {"t": 40}) == expected


def test_known_surfaces_give_known_capacities():
    result = run(observed(levels(bulk=60, intermodal=20), passenger_trains=[0, 4, 8]))
    assert [(row.trains_per_day, row.governing_type) for row in result.mixes] == [
        (20, "bulk"),
        (18, "bulk"),
        (14, "intermodal"),
    ]
    assert [row.freight_lost_per_passenger_train for row in result.mixes] == [1.5, 2, None]
    assert [row.trains_per_day for row in result.profiles if row.type == "intermodal"] == [30, 22, 14]
    changes = [row.change_trains_per_day for row in result.sensitivity if row.passenger_trains == 0]
    assert changes == pytest.approx([20 * (0.9**0.5 - 1), 20 * (1.1**0.5 - 1), 0, 0], abs=0.011)
    assert result.capacity.confirmed is None and "could not be checked" in result.warnings[0]


def test_a_further_factor_is_held_where_asked():
    rows = [
        {"trains_per_day": total, "coal_percent": coal, "type": "bulk", "delay_per_100": 2 * total + coal}
        for total in (10, 20, 30)
        for coal in (0, 10, 20)
    ]
    assert run(observed(levels(bulk=60), rows, other_factors={"coal_percent": 16})).capacity.trains_per_day == 22


@pytest.mark.parametrize(
    ("service", "options", "status"),
    [
        (levels(bulk=1), {}, "not-attainable"),
        (levels(bulk=1000), {}, "beyond-the-data"),
        (levels(bulk=60), {"passenger_trains": [9]}, "beyond-the-data"),
    ],
)
def test_no_number_is_given_where_the_data_holds_none(service, options, status):
    result = run(observed(service, **options))
    assert (result.capacity.status, result.capacity.trains_per_day) == (status, None)
    assert result.capacity.message in result.warnings


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        (lambda rows: rows[:8], "options.observations", "too few"),
        (lambda rows: [row | {"trains_per_day": 20} for row in rows], "options.observations", "the same"),
        (
            lambda rows: [row | {"passenger_trains": row["trains_per_day"] / 5} for row in rows],
            "options.observations",
            "collinear",
        ),
        (lambda rows: [rows[0] | {"delay_per_100": None}, *rows], "options.observations[0].delay_per_100", "missing"),
        (lambda rows: [rows[0] | {"delay_per_100": -1}, *rows], "options.observations[0].delay_per_100", "range"),
        (lambda rows: rows[1::2], "options.levels_of_service[0].type", "no observation"),
        (lambda rows: [], "options.levels_of_service[0].type", "no observation"),
    ],
)
def test_observations_that_cannot_be_fitted_are_refused(change, field, words):
    rows = observed([])["options"]["observations"]
    assert words in refused(observed(levels(bulk=60), change(rows)))[field]


@pytest.fixture(scope="module")
def three_types():
    trains = both_ways(passenger=2, intermodal=6, bulk=6)
    return run(capacity(trains, levels(intermodal=15, bulk=46), passenger_trains=[6], mix_percents=[10]))


def test_simulating_at_each_capacity_meets_the_level_of_service(three_types):
    assert {row.governing_type for row in three_types.mixes} == {"intermodal", "bulk"}
    for row in three_types.mixes:
        bulk = row.freight_trains_per_day * row.mix_percent / 100
        trains = both_ways(passenger=row.passenger_trains, intermodal=row.freight_trains_per_day - bulk, bulk=bulk)
        simulated = by_id(run(request("simulation", line(15, 30, 45), trains, seed=99, days=300, replications=4)))
        level = {"intermodal": 15, "bulk": 46}[row.governing_type]
        assert simulated[row.governing_type].mean_delay_per_100 == pytest.approx(level, rel=0.15)
        assert row.confirmed and row.low_trains_per_day < row.trains_per_day < row.high_trains_per_day
    assert sum(row.trains_per_day for row in three_types.train_types) == pytest.approx(
        three_types.capacity.trains_per_day, abs=0.02
    )


def test_its_observations_go_back_into_capacity_and_delay_fit(three_types):
    rows = three_types.observations
    again = run(observed(levels(intermodal=15, bulk=46), rows, passenger_trains=[2], mix_percents=[50]))
    assert again.capacity.trains_per_day == pytest.approx(three_types.capacity.trains_per_day, abs=0.1)
    numeric = ["trains_per_day", "passenger_trains", "mix_percent"]
    options = {"observations": rows, "response": "delay_per_100", "numeric": numeric, "categorical": ["type"]}
    assert solve({"kind": "delay-fit", "options": options})["r_squared"] > 0.9


def test_a_check_that_disagrees_is_flagged():
    rows = [{"trains_per_day": total, "type": "bulk", "delay_per_100": total} for total in range(2, 20, 2)]
    result = run(capacity(both_ways(bulk=6), levels(bulk=10), observations=rows))
    assert result.capacity.confirmed is False and result.capacity.check_error_percent > 30
    assert "disagrees" in result.warnings[0]


def test_scheduled_passenger_trains_are_not_freight_and_more_can_be_asked_for():
    trains = both_ways(bulk=6)
    trains["patterns"].append(pattern("passenger", departures=["07:00", "12:00", "17:00"]))
    result = run(capacity(trains, levels(bulk=50), passenger_trains=[9]))
    today, more = result.mixes
    assert all(isinstance(row["passenger_trains"], float) for row in result.observations)
    assert by_id(result)["passenger"].trains_per_day == 3 and today.confirmed
    assert today.freight_trains_per_day == by_id(result)["bulk"].trains_per_day
    assert more.freight_trains_per_day == pytest.approx(more.trains_per_day - 9)
    assert today.freight_lost_per_passenger_train > 0.5 and "at random times" in result.warnings[0]


def renamed(data, **names):
    text = json.dumps(data)
    for old, new in names.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    return json.loads(text)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"passenger": "InterCity"}, ["InterCity"]),
        ({"passenger": "class 158", "bulk": "x", "intermodal": "y"}, ["class 158"]),
        ({"intermodal": "sleeper"}, ["passenger", "sleeper"]),
        ({"passenger": "express freight"}, []),
    ],
)
def test_passenger_types_are_known_by_name_or_by_size(names, expected):
    trains = renamed(both_ways(passenger=2, intermodal=2, bulk=2), **names)
    assert passenger_types(Traffic.parse(trains)) == expected


@pytest.mark.parametrize(("options", "intercity_grows"), [({}, False), ({"mix_percents": [50]}, True)])
def test_a_guessed_passenger_type_is_never_counted_as_freight(options, intercity_grows):
    data = capacity(both_ways(passenger=4, bulk=4), levels(bulk=30), replications=2, **options)
    result = run(renamed(data, passenger="intercity"))
    assert result.capacity.freight_trains_per_day == by_id(result)["bulk"].trains_per_day
    assert (by_id(result)["intercity"].trains_per_day != 4) == intercity_grows
    assert any("'intercity' trains were taken for passenger" in warning for warning in result.warnings)


def test_a_level_on_running_delay_alone_allows_more_trains():
    totals = {}
    for delay in ("total", "running"):
        result = run(capacity(both_ways(bulk=8), [levels(bulk=40)[0] | {"delay": delay}], replications=4))
        totals[delay] = result.capacity.trains_per_day
    check = by_id(run(request("simulation", line(15, 30, 45), both_ways(bulk=totals["running"]), seed=9, days=60)))
    assert totals["running"] > 1.15 * totals["total"]
    assert check["bulk"].running_delay_per_100 == pytest.approx(40, rel=0.15)


def test_speed_and_flexibility_are_factors():
    asked = {"speeds": [{"bulk": 30}, {"bulk": 45}], "departure_flexibilities_min": [0]}
    result = run(capacity(both_ways(bulk=8), levels(bulk=40), **asked))
    today, same, faster, punctual = result.what_if
    assert today.trains_per_day == pytest.approx(result.capacity.trains_per_day, rel=0.1)
    assert (same.change_trains_per_day, same.low_change_trains_per_day, same.high_change_trains_per_day) == (0, 0, 0)
    assert faster.low_change_trains_per_day > 0.4 * today.trains_per_day
    assert punctual.factor == "departure-flexibility" and punctual.change_trains_per_day != 0


def test_a_fit_that_fails_on_held_out_rows_is_told():
    noise = np.random.default_rng(3).uniform(20, 60, 12).tolist()
    rows = [{"trains_per_day": n + 5, "type": "bulk", "delay_per_100": delay} for n, delay in enumerate(noise)]
    assert any("held-out" in warning for warning in run(observed(levels(bulk=40), rows)).warnings)
    assert not any("held-out" in warning for warning in run(observed(levels(bulk=60))).warnings)


def test_a_level_that_no_volume_meets_is_told():
    result = run(capacity(both_ways(passenger=10, bulk=6), levels(bulk=1), passenger_trains=[10]))
    assert result.capacity.status == "not-attainable" and result.capacity.trains_per_day is None
    assert "from 11 to" in result.capacity.message


def test_a_range_that_reaches_into_saturation_still_gives_the_answer():
    data = capacity(both_ways(intermodal=6), levels(intermodal=80), trains_per_day={"low": 4, "high": 50})
    result = run(data | {"corridor": line(rules={"headway_min": 2, "following": "absolute-block"})})
    assert result.capacity.confirmed and result.capacity.trains_per_day < 23


def test_a_study_cut_short_gives_no_number():
    result = run(capacity(both_ways(bulk=6), levels(bulk=50)), StopsAfter(1))
    assert not result.answered and result.capacity.status == "unknown" and "cancelled" in result.warnings[0]


@pytest.mark.parametrize(
    ("trains", "options", "field"),
    [
        (None, {}, "traffic"),
        (both_ways(passenger=4), {}, "options.levels_of_service[0].type"),
        (traffic(patterns=[pattern("bulk", departures=["06:00"])]), {}, "traffic.patterns"),
        (both_ways(bulk=4), {"speeds": [{"coal": 40}]}, "options.speeds[0]"),
        (both_ways(bulk=4), {"flexible_types": ["bulk"]}, "options.departure_flexibilities_min"),
        (both_ways(bulk=4), {"mix_percents": [10]}, "options.mix_percents"),
        (both_ways(bulk=4), {"passenger_trains": [2]}, "options.passenger_type"),
        (both_ways(bulk=4), {"trains_per_day": {"low": 9, "high": 9}}, "options.trains_per_day.high"),
    ],
)
def test_bad_input_names_its_field(trains, options, field):
    assert field in refused(capacity(trains, levels(bulk=50), **options))


def test_a_partial_factorial_can_fit_every_second_order_term():
    full = np.array(np.meshgrid(*[[8, 16, 24]] * 4)).reshape(4, -1).T
    runs = np.column_stack([np.ones(15), full[partial_factorial(full, 15)]])
    terms = np.column_stack([runs[:, a] * runs[:, b] for a in range(5) for b in range(a + 1)])
    assert np.linalg.matrix_rank(terms) == 15
