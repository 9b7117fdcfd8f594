"""The traffic factors that a comparison varies, and its design."""

from itertools import product

from meetpass.railway.traffic import Traffic
from meetpass.simulator.mix import fixed_volumes, free_volumes, share_out, speed_problems, with_speeds, with_volumes
from meetpass.simulator.schema import FactorRange, running_types
from meetpass.studies.expansion_comparison.schema import ExpansionRequest
from meetpass.studies.experiments.design import partial_factorial, second_order_terms

Setting = dict[str, float]

VOLUME, MIX = "trains_per_day", "mix_percent"
ELASTICITY_STEP = 15  # percent


class Factors:
    def __init__(self, request: ExpansionRequest) -> None:
        self.base, options = request.traffic, request.options
        self.free, fixed = free_volumes(self.base), fixed_volumes(self.base)
        self.fixed_total, free_total = sum(fixed.values()), sum(self.free.values())
        running, self.train_type = running_types(self.base), request.train_type()
        self.today: Setting = {}
        self.levels: dict[str, list[float]] = {}
        if self.free:
            total = self.fixed_total + free_total
            self._add(VOLUME, total, options.trains_per_day, total - free_total / 3, total + free_total / 3)
        if self.train_type in self.free and len(self.free) > 1:
            share = 100 * self.free[self.train_type] / free_total
            self._add(MIX, share, options.mix_percent, max(share / 2, share - 20), min(100, share + 20))
        # A type's speed does nothing to trains that have running times of their own.
        timed = {service.type for _, service in self.base.services() if not getattr(service, "running_times_s", None)}
        busiest = sorted(running, key=lambda name: (name != self.train_type, -self.free.get(name, fixed.get(name, 0))))
        usual: dict[str, FactorRange | None] = dict.fromkeys([name for name in busiest if name in timed][:3])
        ranges = usual if options.speeds is None else {speed.type: speed for speed in options.speeds}
        self.speed_of = {f"{name[:90]}_speed": name for name in ranges}
        for factor, name in self.speed_of.items():
            speed = self.base.types()[name].max_speed
            faster = min(1000, 1.2 * speed)
            reachable = not speed_problems(self.base, name, faster)
            self._add(factor, speed, ranges[name], max(0.1, 0.8 * speed), faster if reachable else speed)

    def _add(self, factor: str, today: float, given: FactorRange | None, low: float, high: float) -> None:
        self.today[factor] = round(float(today), 6)
        ends = (given.low, given.high) if given else (round(float(low), 6), round(float(high), 6))
        self.levels[factor] = sorted({self.today[factor], *ends})

    def alone(self) -> list[tuple[str, Setting]]:
        """Each factor at each of its levels, with the others as they are today."""
        return [(name, self.today | {name: level}) for name, levels in self.levels.items() for level in levels]

    def nudged(self) -> list[tuple[str, int, Setting]]:
        """Each factor a step down and a step up, in percent, wherever such traffic could run."""
        moves = []
        for (factor, today), change in product(self.today.items(), (-ELASTICITY_STEP, ELASTICITY_STEP)):
            value = today * (1 + change / 100)
            if factor in self.speed_of:
                possible = 0.1 <= value <= 1000 and not speed_problems(self.base, self.speed_of[factor], value)
            else:
                possible = value > self.fixed_total if factor == VOLUME else value <= 100
            if possible:
                moves.append((factor, change, self.today | {factor: value}))
        return moves

    def design(self) -> list[Setting]:
        """Today's traffic, each factor moved alone, then enough of the full factorial to fit their interactions."""
        alone = [setting for _, setting in self.alone()]
        given = list(dict.fromkeys(tuple(setting.values()) for setting in [self.today, *alone]))
        candidates = list(dict.fromkeys([*given, *product(*self.levels.values())]))
        chosen = partial_factorial(candidates, second_order_terms(len(self.today)) + 1, len(given))
        return [dict(zip(self.today, candidates[n], strict=True)) for n in chosen]

    def traffic(self, setting: Setting) -> Traffic:
        if setting == self.today:
            return self.base
        traffic = with_speeds(self.base, {name: setting[factor] for factor, name in self.speed_of.items()})
        if VOLUME not in setting:
            return traffic
        volumes = share_out(setting[VOLUME] - self.fixed_total, self.free, self.train_type, setting.get(MIX))
        return with_volumes(traffic, volumes)
