import numpy as np
import pytest

from benchmarks import rtc
from meetpass.railway.corridor import Corridor
from meetpass.railway.traffic import Traffic
from meetpass.simulator.line import double_spans, refit, second_track_percent
from meetpass.studies import solve
from meetpass.studies.expansion_comparison.strategies import expand
from tests.simulator.support import StopsAfter, both_ways, line, pattern, refused, request, run, traffic, train
from tests.support import example

SPARSE = rtc.line(20, 3)
QUICK = {"replications": 2, "reliability_replications": 4, "speeds": [], "max_delays_per_100": []}


def compare(trains=None, **options):
    return request("expansion-comparison", line(30), trains or both_ways(passenger=4, bulk=8), **QUICK | options)


@pytest.mark.parametrize(
    ("strategy", "miles"), [("centre-out", [90, 110, 130, 150]), ("spread-evenly", [30, 90, 150, 210])]
)
def test_where_sidings_are_added(strategy, miles):
    built = expand(SPARSE, strategy, 4, 10_560)
    assert [place.position for place in built.locations if place.id not in SPARSE.indices()] == miles


@pytest.mark.parametrize(
    ("strategy", "edges"),
    [("second-track", [117, 120, 123]), ("super-siding", [99, 100, 101, 119, 120, 121, 139, 140, 141])],
)
def test_where_track_is_doubled(strategy, edges):
    assert sorted({edge for span in double_spans(expand(SPARSE, strategy, 3, 10_560)) for edge in span}) == edges


@pytest.mark.parametrize("strategy", rtc.STRATEGIES.values())
@pytest.mark.parametrize("falling", [False, True])
def test_every_strategy_adds_the_same_length_and_keeps_what_was_there(strategy, falling):
    data = line(10, 28, 33, 50, double_track=[{"from": "S28", "to": "S33"}])
    corridor = Corridor.parse(data | {"locations": data["locations"][:: -1 if falling else 1]})
    built = Corridor.parse(expand(corridor, strategy, 6, 10_560).to_json())
    assert second_track_percent(built) == pytest.approx(second_track_percent(corridor) + 20, abs=0.01)
    assert [place for place in built.locations if place.id in corridor.indices()] == corridor.locations
    assert (28, 33) in double_spans(built)


def test_a_trains_own_running_times_are_shared_over_new_sections():
    trains = Traffic.parse(traffic([train("bulk", "B", "08:00", running_times_s=[600, 3000])]))
    refitted = refit(trains, Corridor.parse(line(30)), Corridor.parse(line(10, 30, 45)))
    assert refitted.trains[0].running_times_s == [300, 300, 2000, 1000]


def test_the_alternatives_rank_as_in_the_dissertation():
    data = example("expansion-comparison")
    data["options"] |= {"second_track_percents": [16, 19], "replications": 1, "reliability_replications": 4}
    data["options"]["max_delays_per_100"] = []
    result = run(data)
    names = [row.alternative for row in result.ranking]
    assert set(names[:2]) == {"centre-out", "spread-evenly"}
    assert names[2:] == ["super-siding", "second-track", "existing"]
    assert all(row.clearly_behind_best for row in result.ranking[3:])

    up = {(row.alternative, row.factor): row.elasticity for row in result.elasticities if row.change_percent > 0}
    assert all(up[name, "trains_per_day"] > 0.8 and up[name, "freight_speed"] < -0.8 for name in names[:4])
    assert up["centre-out", "second_track_percent"] < up["second-track", "second_track_percent"]
    by_volume = [row for row in result.interactions if row.factor == "trains_per_day"][::8]
    assert [row.value for row in by_volume] == [10.667, 16, 21.333]
    assert by_volume[0].delay_per_100 < by_volume[1].delay_per_100 < by_volume[2].delay_per_100

    numeric = ["trains_per_day", "mix_percent", "freight_speed", "second_track_percent"]
    options = {"response": "delay_per_100", "numeric": numeric, "categorical": ["alternative"]}
    assert solve({"kind": "delay-fit", "options": options | {"observations": result.observations}})["r_squared"] > 0.9


def test_own_corridors_run_on_the_same_trains():
    own = [
        {"id": "copy", "corridor": line(30)},
        {"id": "twin", "corridor": line(30)},
        {"id": "dense", "corridor": line(15, 30, 45)},
    ]
    result = run(compare(alternatives=own))
    _, copy, _, dense = result.layouts
    assert (copy.saved_per_100, copy.low_saved_per_100, copy.high_saved_per_100) == (0, 0, 0)
    assert dense.low_saved_per_100 > 0 and dense.added_track == 4
    assert [row.rank for row in result.ranking] == [1, 2, 2, 2]
    for rows in (result.interactions, result.reliability):
        copy, twin = ([row.delay_per_100 for row in rows if row.alternative == name] for name in ("copy", "twin"))
        assert copy == twin != []


def test_a_siding_at_a_planned_meet_saves_most_of_the_delay():
    meet = traffic([train("bulk", "A", "06:00"), train("bulk", "B", "06:01")])
    data = compare(meet, alternatives=[{"id": "siding", "corridor": line(30)}]) | {"corridor": line()}
    existing, built = run(data).layouts
    assert built.saved_per_100 > 0.9 * existing.delay_per_100


def test_an_alternative_keeps_the_rules_that_it_leaves_out_and_a_change_is_told():
    bare = {key: value for key, value in line(30).items() if key != "rules"}
    own = [{"id": "bare", "corridor": bare}, {"id": "signalled", "corridor": line(30, headway=1)}]
    result = run(compare(alternatives=own))
    assert result.layouts[1].saved_per_100 == 0
    [told] = [warning for warning in result.warnings if "more than track" in warning]
    assert "'signalled'" in told and "headway_min is 1.0, not 2.0" in told


@pytest.mark.parametrize(
    ("options", "feet", "words"), [({}, 6000, "too short"), ({"siding_length": 4000}, 4000, "no use")]
)
def test_new_sidings_fit_the_longest_train_or_it_is_told(options, feet, words):
    data = compare(strategies=["centre-out"], second_track_percents=[4], **options)
    data["corridor"]["locations"][1]["sidings"] = [{"length": 5000}]
    result = run(data)
    assert 5280 * (result.added_track[0].end - result.added_track[0].start) == pytest.approx(feet, abs=10)
    assert words in result.warnings[0]


def test_capacity_rises_with_second_track_and_holds_in_a_fresh_simulation():
    asked = {"strategies": ["centre-out"], "second_track_percents": [10], "max_delays_per_100": [30, 60]}
    result = run(compare(both_ways(bulk=8), **asked, replications=12))
    strict, strict_built, loose, loose_built = result.capacities
    assert strict.trains_per_day < strict_built.trains_per_day < loose_built.trains_per_day > loose.trains_per_day
    for row, corridor in ((strict, line(30)), (loose_built, line(15, 30, 45))):
        check = run(request("simulation", corridor, both_ways(bulk=row.trains_per_day), seed=5, days=100))
        assert check.train_types[0].mean_delay_per_100 == pytest.approx(row.max_delay_per_100, rel=0.12)
        assert row.low_trains_per_day < row.trains_per_day < row.high_trains_per_day


@pytest.mark.parametrize(("level", "status"), [(0.001, "not-attainable"), (100_000, "beyond-the-data")])
def test_no_capacity_is_given_for_a_level_that_is_never_or_always_kept(level, status):
    trains = traffic(
        patterns=[pattern("bulk", trains_per_day=6), pattern("passenger", "B", departures=["06:00", "09:00", "15:00"])]
    )
    result = run(compare(trains, alternatives=[{"id": "same", "corridor": line(30)}], max_delays_per_100=[level]))
    assert {(row.status, row.trains_per_day) for row in result.capacities} == {(status, None)}


def test_an_elasticitys_interval_holds_its_long_run_value():
    def by_volume(seed, **options):
        data = compare(
            both_ways(bulk=10), alternatives=[{"id": "same", "corridor": line(30)}], replications=1, **options
        )
        return run(data | {"solver": {"seed": seed}}).elasticities[1]

    truth = by_volume(0, days=100, reliability_replications=8).elasticity
    found = [by_volume(seed, reliability_replications=3) for seed in range(1, 13)]
    assert sum(row.low <= truth <= row.high for row in found) >= 10
    assert np.median([row.high - row.low for row in found]) < 6 * np.std([row.elasticity for row in found])


def test_a_strategy_that_runs_out_of_room_says_so():
    result = run(compare(strategies=["centre-out"], second_track_percents=[100]))
    assert "ran out of places" in result.warnings[0] and result.layouts[1].second_track_percent < 100


def test_cut_short_it_ranks_only_if_every_line_has_run():
    data = compare(strategies=["centre-out"], second_track_percents=[10])
    assert not run(data, StopsAfter(1)).answered
    result = run(data, StopsAfter(3))
    assert result.answered and not result.effort.complete and not result.elasticities


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"second_track_percents": [3]}, "second_track_percents[0]"),
        ({"strategies": []}, "strategies"),
        ({"train_type": "intermodal"}, "train_type"),
        ({"speeds": [{"type": "coal", "low": 20, "high": 40}]}, "speeds[0].type"),
        ({"trains_per_day": {"low": 0, "high": 9}}, "trains_per_day"),
        ({"alternatives": [{"id": "existing", "corridor": line()}]}, "alternatives[0].id"),
        ({"alternatives": [{"id": "x", "corridor": line(units="metric")}]}, "alternatives[0].corridor.units"),
        ({"alternatives": [{"id": "x", "corridor": SPARSE.to_json()}]}, "alternatives[0].corridor"),
    ],
)
def test_bad_input_names_its_field(options, field):
    assert list(refused(compare(**options))) == [f"options.{field}"]
