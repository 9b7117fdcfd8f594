"""Rows that start from each other, and sweeps that are stopped and resumed."""

from itertools import pairwise

import pytest

from meetpass.control import Control
from meetpass.formats.export.tables import result_tables
from meetpass.studies.timetable.hypergraph import model
from meetpass.studies.timetable.hypergraph.budget import Budget
from meetpass.studies.timetable.hypergraph.limits import Limits, Room
from meetpass.studies.timetable.hypergraph.line import Line
from meetpass.studies.timetable.passenger.carry import carried_over
from meetpass.studies.timetable.passenger.riders import Profile
from meetpass.studies.timetable.passenger.service import services
from meetpass.studies.timetable.schema import TimetableRequest, TimetableResult
from meetpass.studies.timetable.study import run
from tests.studies.timetable.cases import freight, sixty_miles, solved, tiny

BUSY = [freight(f"F{n}", *("AC" if n % 3 else "CA"), n * 3 // 2, type=["freight", "slow"][n % 2]) for n in range(16)]
TOLERANCES = {"parameter": "delay_tolerance", "values": [0.2, 0.4, 0.8, 1.6, 3]}
TRAINS = {"parameter": "trains_each_way", "values": [0, 1, 2, 3]}


def attempt(case, resume=None, cancel_at=None):
    """The result, the stages that were worked on, and each result that a worker could have saved."""
    stages, saves = [], []

    def watch(progress):
        stages.append(progress.stage)
        if control.best and control.best not in saves:
            saves.append(control.best)
        if cancel_at is not None and progress.stage.startswith(cancel_at):
            control.cancel()

    stored = resume and TimetableResult.model_validate_json(resume.model_dump_json(by_alias=True))
    control = Control(120, cores=1, resume=stored, on_progress=watch)
    return run(TimetableRequest.parse(case), control), stages, [build() for build in saves]


def points(result):
    return [row for row in result.sweep if row.status != "unknown"]


@pytest.fixture
def no_solver(monkeypatch):
    """As on a case too large to prove: only insertion is left."""
    monkeypatch.setattr(model, "_MAX_SIZE", 0)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_trains_net_benefit_does_not_hang_on_the_seed(seed):
    case = sixty_miles(weights=[2, 5, 4, 2, 1, 1, 3, 5, 2], trains_each_way=2) | {"solver": {"seed": seed}}
    case["options"]["sweep"] = {"parameter": "trains_each_way", "values": [2, 3, 4]}
    assert [row.net_marginal_benefit for row in solved(case).sweep] == [None, -2283.69, -794.27]


@pytest.mark.parametrize("balance", [False, True])
@pytest.mark.parametrize("own", [0.8, 1])
def test_cost_never_rises_as_tolerance_loosens(no_solver, own, balance):
    def case(tolerance, **more):
        return tiny(BUSY, end=60, costs={"delay_tolerance": tolerance, "balance_directions": balance}, **more)

    apart = [solved(case(value)).freight.cost for value in TOLERANCES["values"]]
    assert apart != sorted(apart, reverse=True)
    result = solved(case(own, sweep=TOLERANCES))
    costs = {row.value: row.freight_cost for row in result.sweep}
    assert costs.setdefault(own, result.freight.cost) == result.freight.cost
    assert all(costs[tight] >= costs[loose] for tight, loose in pairwise(sorted(costs)))
    assert "not proven optimal" in result.warnings[-1]


def test_more_passenger_trains_start_from_the_row_before():
    line = Line(TimetableRequest.parse(tiny(weights=[1] * 30)))
    both, profile = services(line), Profile(line.request.options.passenger, line.grid)
    room, budget = Room(Limits(line, [service.run for service in both])), Budget(Control(60), 0, 60)
    earlier = [[[departure + offset for offset in both[0].run.offsets()]] for departure in (3, 25)]
    timetable = carried_over(room, profile, both, earlier, 2, budget)
    # Each direction gains a train in the part of the day that it served badly.
    (kept, added), (added_back, kept_back) = ([path[0] for path in paths] for paths in timetable)
    assert (kept, kept_back) == (3, 25)
    assert added > 15 > added_back
    assert carried_over(room, profile, both, [earlier[0] * 2, earlier[1] * 2], 2, budget) is None


def test_a_resumed_sweep_solves_only_what_is_missing():
    case = tiny(BUSY[:3], weights=[1] * 30, passenger={"seats": 25}, sweep=TRAINS)
    whole, _, saves = attempt(case)
    resumed, stages, later_saves = attempt(case, saves[-1])
    assert {stage.split(":")[0] for stage in stages} == {"starting", "trains_each_way 3"}
    assert (resumed.sweep, resumed.warnings, resumed.checkpoint) == (whole.sweep, whole.warnings, None)
    assert {len(save.sweep) for save in later_saves} == {3}


@pytest.mark.parametrize("cancel_at", ["", "trains_each_way 3"])
def test_saved_points_outlast_a_restart_and_a_cancel(cancel_at):
    case = tiny(BUSY[:3], weights=[1] * 30, sweep=TRAINS)
    saved = attempt(case)[2][-1]
    assert points(attempt(case, saved, cancel_at)[0])[:3] == saved.sweep


def test_time_that_is_left_goes_to_unproven_rows():
    case = tiny(BUSY[:3], weights=[1] * 30, sweep=TRAINS)
    whole, _, saves = attempt(case)
    saves[-1].sweep[0] = saves[-1].sweep[0].model_copy(update={"status": "feasible", "freight_cost": 999})
    assert attempt(case, saves[-1])[0].sweep == whole.sweep


def test_a_row_that_was_cut_short_is_solved_again():
    case = tiny(BUSY[:4], sweep=TOLERANCES)
    stopped = attempt(case, cancel_at="delay_tolerance 0.8")[0]
    assert [row.status for row in stopped.sweep] == ["optimal", "optimal", "feasible", "unknown", "unknown"]
    assert stopped.checkpoint
    assert not any("checkpoint" in name for name in result_tables(stopped.to_json()))
    costs = [[row.freight_cost for row in result.sweep] for result in (attempt(case, stopped)[0], solved(case))]
    assert costs[0] == costs[1]


def test_cost_does_not_rise_across_a_restart(no_solver):
    case = tiny(BUSY, end=60, sweep=TOLERANCES)
    whole, _, saves = attempt(case)
    for saved in saves[-3:]:
        assert [row.freight_cost for row in attempt(case, saved)[0].sweep] == [row.freight_cost for row in whole.sweep]


def test_a_single_study_goes_on_from_what_was_saved():
    case = tiny(BUSY[:6])
    best, _, saves = attempt(case)
    assert attempt(case, saves[0], cancel_at="")[0].freight.cost == saves[0].freight.cost > best.freight.cost
    resumed = attempt(case, saves[0])[0]
    assert (resumed.status, resumed.freight.cost) == ("optimal", best.freight.cost)


def test_a_saved_result_is_not_trusted_blindly():
    best = solved(sixty_miles())
    wrong = best.model_copy(update={"freight": best.freight.model_copy(update={"cost": 1.0, "bound": 1.0})})
    assert attempt(sixty_miles(), wrong)[0].freight.cost == best.freight.cost
    unsettled = best.model_copy(update={"ties_settled": False})
    assert "freight trains" in attempt(sixty_miles(), unsettled)[1]
