"""Put the line's mileposts in the rows of a result."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Annotated, Any

from pydantic import BaseModel, Field

from meetpass.documents import Title
from meetpass.railway.corridor import Corridor
from meetpass.railway.mileposts import milepost_at

MilepostLabel = Annotated[
    Title | None,
    Field(exclude_if=lambda label: label is None, description="As the railway writes it, if the line has labels."),
]


def label_mileposts(result: BaseModel, corridor: Corridor) -> None:
    """Fill in `milepost` on every row that has the field: from its `position`, or else from its `location`."""
    if all(location.milepost is None for location in corridor.locations):
        return
    rows = list(_rows(result))
    new_sidings = [row for row in rows if hasattr(row, "id") and hasattr(row, "position")]
    positions = {place.id: place.position for place in [*new_sidings, *corridor.locations]}
    label = cache(partial(milepost_at, corridor))
    for row in rows:
        position = row.position if hasattr(row, "position") else positions.get(row.location)
        if position is not None:
            row.milepost = label(position)


def _rows(value: Any) -> Iterator[Any]:
    if isinstance(value, list):
        for item in value:
            yield from _rows(item)
    elif isinstance(value, BaseModel) and not isinstance(value, Corridor):
        if "milepost" in type(value).model_fields:
            yield value
        for inner in vars(value).values():
            if isinstance(inner, list | BaseModel):
                yield from _rows(inner)
