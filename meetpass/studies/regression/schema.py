"""The rows in which a fitted model is reported."""

from meetpass.documents import Output


class FitTerm(Output):
    term: str
    coefficient: float
    """Numeric columns are centred on their means; the effects of a category's levels sum to zero."""
    standard_error: float | None
    t_value: float | None
    p_value: float | None
    """Null, like the two before it, where the data leave no scatter to test against."""


class FitEquation(Output):
    category: str
    equation: str


class FitEquationTerm(Output):
    category: str
    term: str
    coefficient: float


class FitProfilePoint(Output):
    """The mean response as one column moves over its range while the other numeric columns stay at their means."""

    column: str
    category: str
    at: float
    value: float
    mean_low: float
    mean_high: float
