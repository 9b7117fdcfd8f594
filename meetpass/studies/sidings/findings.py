"""What a siding study has found out about its chosen layout, before it is written up."""

from dataclasses import dataclass, field

from meetpass.engine.choices import Layout, Plan
from meetpass.studies.sidings.random_days.days import RandomDays
from meetpass.studies.sidings.site_costs import Curve


@dataclass
class Findings:
    plan: Plan  # of the listed day
    rivals: list[Layout] = field(default_factory=list)
    stages: list[Layout] = field(default_factory=list)  # the line after each step of the build order but the last
    curves: dict[int, Curve] = field(default_factory=dict)  # by part
    # Where layouts were chosen for random days: days that played no part in that, and each budget's layout.
    other_days: RandomDays | None = None
    by_budget: dict[float, Layout] = field(default_factory=dict)
