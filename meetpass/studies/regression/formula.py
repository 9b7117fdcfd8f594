"""Which columns explain which, and how the terms are chosen."""

from typing import Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Name
from meetpass.problems import Problem, refuse, unknown


class DelayFormula(Document):
    response: Name
    """The column to explain, such as delay per 100 miles."""
    numeric: list[Name] = Field(default_factory=list, max_length=20)
    """Columns of numbers that may explain it."""
    categorical: list[Name] = Field(default_factory=list, max_length=5)
    """Columns of labels that may explain it."""
    log_response: bool = Field(default=False, strict=True)
    """Fit the logarithm of the response. Suits delay that grows by a factor; every response must be above 0."""
    terms: Literal["linear", "interactions", "quadratic"] = "quadratic"
    """The candidates: each column; also their pairs; also squares, and second-order terms by category."""
    selection: Literal["bic", "none"] = "bic"
    """Choose among the candidates stepwise by BIC, or take them all."""
    keep: list[Name] = Field(default_factory=list, max_length=25)
    """Columns that stay in the model whatever the selection finds."""

    @property
    def columns(self) -> list[str]:
        return self.numeric + self.categorical

    @model_validator(mode="after")
    def _each_column_has_one_role(self) -> Self:
        problems = []
        if not self.columns:
            problems.append(Problem("numeric", "No column explains the response.", "List one here or in categorical."))
        roles = {self.response: "response"}
        for role, names in (("numeric", self.numeric), ("categorical", self.categorical)):
            for n, name in enumerate(names):
                field = f"{role}[{n}]"
                if roles.setdefault(name, field) != field:
                    problems.append(Problem(field, f"'{name}' is already named in {roles[name]}.", "Name it once."))
        for n, name in enumerate(self.keep):
            if name not in self.columns:
                problems.append(unknown(f"keep[{n}]", "numeric or categorical column", name, self.columns))
        refuse(problems)
        return self
