"""The request and result of `project-selection`."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from meetpass.documents import Document, Length, Name, NonNegative, Speed
from meetpass.problems import Problem, duplicates, refuse, unknown
from meetpass.railway.corridor import Location, Siding
from meetpass.studies.sidings.results import SidingResult
from meetpass.studies.sidings.schema import SidingOptions, SidingRequest


class Project(Document):
    """A siding to lengthen or build needs a location and a length. Double track needs `from` and `to`."""

    id: Name
    """Its name, used once."""
    location: Name | None = None
    """Where the siding is, or would be. It must be a location of the line."""
    action: Literal["extend", "build", "double"]
    """Lengthen the first siding at a location, build one there, or double the track between two locations."""
    length: Length | None = None
    """The siding's whole length afterwards, in feet or metres."""
    speed_limit: Speed | None = None
    """Of a siding that is built, in mph or km/h."""
    from_: Name | None = Field(None, alias="from")
    """For double track: the location at one end."""
    to: Name | None = None
    """For double track: the location at the other end."""
    cost: NonNegative
    """What it costs to build, in the currency of the delay costs."""
    force: Literal["in", "out"] | None = None
    """Settles beforehand whether it is built. By default the study chooses."""
    group: Name | None = None
    """At most one project of a group is chosen. Two extensions at one location are always alternatives."""

    @model_validator(mode="after")
    def _has_its_fields(self) -> Self:
        refuse(self._field_problems())
        return self

    def _field_problems(self) -> Iterator[Problem]:
        given = {"location": self.location, "length": self.length, "from": self.from_, "to": self.to}
        needed = ("from", "to") if self.action == "double" else ("location", "length")
        for field, value in given.items():
            if value is None and field in needed:
                yield Problem(field, f"A project to {self.action} needs it.", "Add it.")
            elif value is not None and field not in needed:
                yield Problem(field, f"A project to {self.action} has none.", f"Give only `{'` and `'.join(needed)}`.")
        if self.speed_limit is not None and self.action != "build":
            yield Problem("speed_limit", "Only a siding that is built takes one.", "Remove it.")
        if self.from_ is not None and self.from_ == self.to:
            yield Problem("to", "It ends where it starts.", "Name two different locations.")

    @property
    def places(self) -> dict[str, str]:
        """The locations that it names, by field."""
        named = {"location": self.location, "from": self.from_, "to": self.to}
        return {field: name for field, name in named.items() if name is not None}

    def siding(self, location: Location) -> Siding:
        """What it builds there, or turns siding-1 into."""
        limit = location.sidings[0].speed_limit if self.action == "extend" else self.speed_limit
        return Siding(length=self.length, speed_limit=limit)


class ProjectSelectionOptions(SidingOptions):
    projects: list[Project] = Field(max_length=500)
    """The works to choose among, each with its cost."""

    def alternatives(self) -> list[list[Project]]:
        """Sets of projects of which at most one may be chosen."""
        sets: dict[tuple[str, str], list[Project]] = {}
        for project in self.projects:
            if project.group is not None:
                sets.setdefault(("group", project.group), []).append(project)
            if project.action == "extend":
                sets.setdefault(("extend", project.places["location"]), []).append(project)
        return [projects for projects in sets.values() if len(projects) > 1]


class ProjectSelectionRequest(SidingRequest):
    """Choose among listed extensions, new sidings and second mains."""

    kind: Literal["project-selection"]
    options: ProjectSelectionOptions

    def _problems(self) -> Iterator[Problem]:
        yield from super()._problems()
        projects, index = self.options.projects, self.corridor.indices()
        yield from duplicates("options.projects", (project.id for project in projects))
        for n, project in enumerate(projects):
            field = f"options.projects[{n}]"
            strays = {name: place for name, place in project.places.items() if place not in index}
            yield from (unknown(f"{field}.{name}", "location", place, index) for name, place in strays.items())
            if strays or project.location is None or project.length is None:
                continue
            sidings = self.corridor.locations[index[project.location]].sidings
            if project.action == "extend" and not sidings:
                yield Problem(f"{field}.action", f"'{project.location}' has no siding to extend.", "Use 'build'.")
            elif project.action == "extend" and project.length < sidings[0].length:
                fix = f"Give its whole new length, at least {sidings[0].length:g}."
                yield Problem(f"{field}.length", "It would shorten the siding.", fix)
        for rivals in self.options.alternatives():
            if len(forced := [project.id for project in rivals if project.force == "in"]) > 1:
                message = f"{' and '.join(forced)} are alternatives, yet each is forced in."
                yield Problem("options.projects", message, "Force in only one of them.")
        committed = sum(project.cost for project in projects if project.force == "in")
        budgets = {f"options.budgets[{n}]": budget for n, budget in enumerate(self.options.budgets)}
        for field, budget in {"options.budget": self.options.budget, **budgets}.items():
            if budget is not None and budget < committed:
                yield Problem(field, f"The projects forced in cost {committed:,.0f}.", "Raise it, or force in fewer.")


class ProjectSelectionResult(SidingResult):
    kind: Literal["project-selection"] = "project-selection"
    projects: list[str] = Field(default_factory=list)
