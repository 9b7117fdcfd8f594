"""What all requests and results share: base classes and field types."""

import re
import unicodedata
from collections.abc import Callable
from contextvars import ContextVar
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from meetpass.problems import MOST_PROBLEMS, BadInput, Problem, from_validation, refuse, unknown

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# How many faults `Document.parse` has met so far. None outside it.
_faults: ContextVar[int | None] = ContextVar("faults", default=None)


def _printable(text: str) -> str:
    # Postgres, SVG and Excel each refuse some of these, so none gets in.
    if _UNPRINTABLE.search(text):
        raise BadInput(Problem("", "It holds a control character, such as a tab or a line break.", "Remove that."))
    # An accent may be typed as one character or as two, and the two names must match.
    return unicodedata.normalize("NFC", text)


Name = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_printable)]
Title = Annotated[str, Field(max_length=300), AfterValidator(_printable)]
Number = Annotated[float, Field(strict=True, ge=-1e12, le=1e12)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e12)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e12)]
Position = Annotated[float, Field(strict=True, ge=-1e5, le=1e5, description="Miles or km.")]
Length = Annotated[float, Field(strict=True, gt=0, le=1e6, description="Feet or metres.")]
Speed = Annotated[float, Field(strict=True, ge=0.1, le=1000, description="mph or km/h.")]
Minutes = Annotated[float, Field(strict=True, ge=0, le=10_080)]


class Document(BaseModel):
    """Something a user writes. A field we do not know is an error, since ignoring it would change the answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="wrap")
    @classmethod
    def _known_fields_only(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """Also stop looking after a hundred faults: pydantic would keep millions, at a kilobyte each."""
        before = _faults.get()
        if before is not None and before >= MOST_PROBLEMS:
            raise BadInput()
        try:
            if isinstance(data, dict) and not data.keys() <= cls.__pydantic_fields__.keys():
                known = [field.alias or name for name, field in cls.__pydantic_fields__.items()]
                strays = (_UNPRINTABLE.sub("?", str(key))[:100] for key in data if key not in known)
                refuse(unknown(key, "field", key, known) for key in strays)
            document = validate(data)
        except (ValidationError, BadInput) as error:
            if before is not None:
                found = len(error.problems) if isinstance(error, BadInput) else error.error_count()
                _faults.set(max(before + found, _faults.get() or 0))
            raise
        if _faults.get() != before:
            _faults.set(before)  # those were in a choice of type that it did not take
        return document

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate decoded JSON, raising `BadInput` with the first hundred faults."""
        outer = _faults.set(0)
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise BadInput(*from_validation(error.errors(include_url=False, include_input=False))) from None
        finally:
            _faults.reset(outer)

    def to_json(self) -> dict[str, Any]:
        """The document as its author wrote it: defaults are not filled in."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)


class Output(BaseModel):
    """Something we write."""

    model_config = ConfigDict(
        allow_inf_nan=False, use_attribute_docstrings=True, json_schema_serialization_defaults_required=True
    )

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", by_alias=True)


class Solver(Document):
    time_limit_s: Annotated[float, Field(strict=True, gt=0, le=86_400)] = 60
    """The study ends by then with the best that it has found. A longer limit may give a better or surer answer."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**31)] = 0
    """Any whole number. Another one gives other random trains and another search, which tests how steady the answer
    is."""


class Request(Document):
    """A request for a study. Each kind narrows `kind` to its own literal."""

    kind: str
    solver: Solver = Solver()


class Result(Output):
    """The result of a study. Each kind narrows `kind` to its own literal."""

    kind: str
    warnings: list[str] = Field(default_factory=list)

    @property
    def answered(self) -> bool:
        """Whether it holds a plan or an answer; `meetpass run` exits with 1 if not."""
        return True
