"""Which columns explain which, and how the terms are chosen."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name
from meetpass.problems import Problem, refuse, unknown


class DelayFormula(Document):
    response: Name
    """The heading of the column to predict, such as delay per 100 miles."""
    numeric: list[Name] = Field(default_factory=list, max_length=20)
    """The headings of numbers that may explain it, such as trains a day."""
    categorical: list[Name] = Field(default_factory=list, max_length=5)
    """The headings of labels that may explain it, such as the layout."""
    log_response: bool = Field(default=False, strict=True)
    """Suits delay that grows by a factor with each added train. Every value to be explained must be above 0."""
    terms: Literal["linear", "interactions", "quadratic"] = "quadratic"
    """What the equation may hold: each column alone; also pairs of columns that act together; also squares, for effects
    that curve."""
    selection: Literal["bic", "none"] = "bic"
    """Keep only the terms that improve the fit enough to earn their place (by the Bayesian information criterion), or
    take them all."""
    keep: list[Name] = Field(default_factory=list, max_length=25)
    """Columns that stay in the equation even if they seem to have no effect."""

    @property
    def columns(self) -> list[str]:
        return self.numeric + self.categorical

    @model_validator(mode="after")
    def _each_column_has_one_role(self) -> Self:
        problems = []
        if not self.columns:
            problems.append(
                Problem(
                    "numeric", "No column is named that may explain it.", "List one here or in options.categorical."
                )
            )
        roles = {self.response: "response"}
        for role, names in (("numeric", self.numeric), ("categorical", self.categorical)):
            for n, name in enumerate(names):
                field = f"{role}[{n}]"
                if roles.setdefault(name, field) != field:
                    problems.append(Problem(field, f"'{name}' is already named in `{roles[name]}`.", "Name it once."))
        for n, name in enumerate(self.keep):
            if name not in self.columns:
                problems.append(unknown(f"keep[{n}]", "explaining column", name, self.columns))
        refuse(problems)
        return self
