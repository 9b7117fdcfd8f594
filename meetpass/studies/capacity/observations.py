"""The rows that `capacity` fits: one for each scenario and train type. Problems' fields are relative to the options."""

from collections.abc import Iterator
from itertools import islice

from meetpass.problems import BadInput, Problem, unknown
from meetpass.simulator.mix import RESPONSE, varying
from meetpass.studies.capacity.columns import MIX, PASSENGERS, TYPE, VOLUME, Columns
from meetpass.studies.regression.cells import OR_LABELS, Rows, label, require_cells
from meetpass.studies.regression.formula import DelayFormula
from meetpass.studies.regression.observations import read_observations

_LARGEST = {VOLUME: 100_000, PASSENGERS: 100_000, MIX: 100}
_LONGEST_DELAY = 10**9


def mix_columns(rows: Rows) -> list[str]:
    return [name for name in (PASSENGERS, MIX) if rows and name in rows[0]]


def of_type(rows: Rows, name: str) -> Rows:
    return [row for row in rows if label(row[TYPE]) == name]


def cell_problems(rows: Rows, columns: Columns, log_response: bool) -> list[Problem]:
    """Of the rows as they were given."""
    numbers = [*columns.factors.values(), *columns.delays.values()]
    try:
        require_cells(rows, "observations", numbers, [columns.type] if columns.type else [])
    except BadInput as error:
        return [Problem(own.field, own.message, own.fix.replace(OR_LABELS, "")) for own in error.problems]
    return list(islice(_range_problems(rows, columns, log_response), 20))


def _range_problems(rows: Rows, columns: Columns, log_response: bool) -> Iterator[Problem]:
    largest = {heading: _LARGEST[name] for name, heading in columns.factors.items() if name in _LARGEST}
    largest |= dict.fromkeys(columns.delays.values(), _LONGEST_DELAY)
    volume, passengers = columns.factors[VOLUME], columns.factors.get(PASSENGERS)
    for n, row in enumerate(rows):
        for heading, most in largest.items():
            field = f"observations[{n}].{heading}"
            if not 0 <= row[heading] <= most:
                yield Problem(field, f"{row[heading]:g} is out of range.", f"Give a number from 0 to {most:,}.")
            elif heading == passengers and row[heading] > row[volume]:
                yield Problem(field, "It is more than all the trains.", f"Count passenger trains in '{volume}' too.")
            elif log_response and row[heading] == 0 and heading in columns.delays.values():
                yield Problem(field, "0 has no logarithm.", "Leave options.log_response out.")


def fit_problems(rows: Rows, columns: Columns, types: list[str]) -> Iterator[Problem]:
    """Of the rows in their standard form."""
    for n, name in enumerate(types):
        own, headings = of_type(rows, name), columns.headings_for(name)
        if not own:
            seen = sorted({label(row[TYPE]) for row in rows})
            yield unknown(f"levels_of_service[{n}].type", "observation of the type", name, seen)
        elif not varying(own, [VOLUME]):
            message = f"'{headings[VOLUME]}' is the same in every row of '{name}', so its effect cannot be measured."
            yield Problem("observations", message, "Add observations at other volumes.")
        elif varying(own, [RESPONSE]):
            yield from _regression_problems(own, name, columns)


def _regression_problems(rows: Rows, name: str, columns: Columns) -> Iterator[Problem]:
    try:
        read_observations(rows, DelayFormula(response=RESPONSE, numeric=varying(rows, columns.factors)))
    except BadInput as error:
        for problem in error.problems:
            message = problem.message
            for factor, heading in columns.factors.items():
                message = message.replace(f"'{factor}'", f"'{heading}'")
            yield Problem("observations", f"For '{name}': {message}", problem.fix)
