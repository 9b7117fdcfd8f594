"""The rows that `capacity` fits: one for each scenario and train type."""

from collections.abc import Iterator
from itertools import islice

from meetpass.problems import BadInput, Problem, unknown
from meetpass.simulator.mix import RESPONSE, varying
from meetpass.studies.regression.cells import Rows, label, require_cells
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.observations import read_observations

VOLUME, PASSENGERS, MIX = "trains_per_day", "passenger_trains", "mix_percent"
_LARGEST = {VOLUME: 100_000, PASSENGERS: 100_000, MIX: 100, RESPONSE: 10**9}


def mix_columns(rows: Rows) -> list[str]:
    return [name for name in (PASSENGERS, MIX) if any(row.get(name) is not None for row in rows)]


def of_type(rows: Rows, name: str) -> Rows:
    return [row for row in rows if label(row["type"]) == name]


def observation_problems(
    rows: Rows, mixes: list[str], others: list[str], types: list[str], log_response: bool
) -> list[Problem]:
    """Fields are relative to the options."""
    if repeated := [name for name in others if name in (*_LARGEST, "type")]:
        return [Problem("other_factors", f"'{repeated[0]}' has a meaning of its own.", "Remove it here.")]
    try:
        require_cells(rows, "observations", [VOLUME, RESPONSE, *mixes, *others], ["type"])
    except BadInput as error:
        return [
            Problem(p.field, p.message, p.fix.replace(", or list the column under categorical", ""))
            for p in error.problems
        ]
    cells = _range_problems(rows, [VOLUME, RESPONSE, *mixes], log_response)
    return list(islice(cells, 20)) or list(_fit_problems(rows, [VOLUME, *mixes, *others], types))


def _range_problems(rows: Rows, columns: list[str], log_response: bool) -> Iterator[Problem]:
    for n, row in enumerate(rows):
        for name in columns:
            if not 0 <= row[name] <= _LARGEST[name]:
                fix = f"Give a number from 0 to {_LARGEST[name]:,}."
                yield Problem(f"observations[{n}].{name}", f"{row[name]:g} is out of range.", fix)
        if PASSENGERS in columns and row[PASSENGERS] > row[VOLUME]:
            fix = "Count passenger trains in trains_per_day too."
            yield Problem(f"observations[{n}].{PASSENGERS}", "It is more than all the trains.", fix)
        if log_response and row[RESPONSE] == 0:
            yield Problem(f"observations[{n}].{RESPONSE}", "0 has no logarithm.", "Leave log_response out.")


def _fit_problems(rows: Rows, factors: list[str], types: list[str]) -> Iterator[Problem]:
    for n, name in enumerate(types):
        own = of_type(rows, name)
        if not own:
            seen = sorted({label(row["type"]) for row in rows})
            yield unknown(f"levels_of_service[{n}].type", "observation of the type", name, seen)
        elif VOLUME not in varying(own, factors):
            message = f"{VOLUME} is the same in every observation of '{name}', so its effect cannot be measured."
            yield Problem("observations", message, "Add observations at other volumes.")
        elif varying(own, [RESPONSE]):
            try:
                read_observations(own, DelayFormula(response=RESPONSE, numeric=varying(own, factors)))
            except BadInput as error:
                yield from (Problem("observations", f"For '{name}': {p.message}", p.fix) for p in error.problems)
