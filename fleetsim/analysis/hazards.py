"""The costly events that can befall a fleet. `rare` widens intervals by them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtrc, pdtrc

from ..component import Component, Task
from ..identity import Identity, Unprovable
from ..jit import Floats
from ..laws.lifetime import Lifetime
from ..laws.variate import is_certain
from ..ledger.accounts import Account, Tally, tallies_of
from ..policy import TASKS
from ..scenario.model import Alternative, AssetType
from ..scenario.ways import resupply_time
from ..service import Service
from .causes import cause_of, causes_of, ordered_work
from .luck import has_luck
from .prices import Prices
from .rare import RareEvent, needs_allowance

_MARGIN = 3
"""A bound on how often something happens is multiplied by this, as its model and its price are rough."""


class _Hazard(NamedTuple):
    what: str
    cause: list[Any]
    """All that decides when it happens."""
    effects: dict[str, float]
    most: float | None = None
    together: int = 1
    """How many may come at one stroke."""


def rare_events(alternative: Alternative, tallies: Floats, means: Mapping[Account, float]) -> tuple[RareEvent, ...]:
    """`tallies` has a row for each replication, and `means` the mean of each account."""
    if not has_luck(alternative):
        return ()
    counts = dict(zip(tallies_of(alternative), tallies.T.astype(np.int64), strict=True))
    survey, identity = _Survey(alternative, {key: each.mean() for key, each in counts.items()}, means), Identity()
    events = []
    for tally, each in counts.items():
        regular = each.min() == each.max() > 0 and survey.may_be_regular(tally)
        if regular or not (needs_allowance(each) or needs_allowance(each.clip(0, 1))):
            continue
        if not (hazard := survey.hazard(tally)) or hazard.most == 0:
            continue
        effects = hazard.effects
        if hazard.together > 1 and each.max() != 1 and not each.all():
            # Those of one replication count as one event, of their mean size.
            size = float(each[each > 0].mean()) if each.any() else hazard.together
            each, effects = each.clip(0, 1), {metric: effect * size for metric, effect in effects.items()}
        if not needs_allowance(each):
            continue
        try:
            cause = identity.of(hazard.cause)[:16]
        except Unprovable:
            cause = alternative.name
        seen = np.repeat(np.arange(1, len(each) + 1), each).tolist()
        effects = {metric: effect for metric, effect in effects.items() if effect}
        events.append(RareEvent(hazard.what, cause, seen, effects, None if each.any() else hazard.most))
    return tuple(each for each in events if each.effects)


class _Survey(Prices):
    """Each kind of event, with its price and a bound on how often it comes."""

    def may_be_regular(self, tally: Tally) -> bool:
        """Whether the same count in every replication could be more than chance."""
        name, part, event = tally
        components = self.fleet.assets[name].components if event == "failure" else ()
        return all(is_certain(each.law) for each in components if each.name == part)

    def hazard(self, tally: Tally) -> _Hazard | None:
        name, part, event = tally
        if event == "stockout":
            return self._stockout(name)
        if event == "scrap":
            return self._scrap(name)
        if event == "queue":
            return self._queue(name)
        kind = self.fleet.assets[name]
        if event == "service":
            return None
        if not part:
            return self._breakdown(kind) if event == "breakdown" else self._shortfall(kind)
        component = next(each for each in kind.components if each.name == part)
        label = name if len(kind.components) == 1 else f"{name}: {part}"
        if event == "failure":
            return self._failure(kind, component, label)
        if event == "false_alarm":
            errors = component.inspect
            most = self.counts[name, part, "inspect"] * errors.false_alarm
            cause = [*cause_of(self.fleet, kind, component), errors.false_alarm]
            return _Hazard(f"a false alarm on {label}", cause, self.effects(kind, errors.false_alarm_cost), most)
        return self._planned(kind, component, event, label) if event in ("repair", "replace") else None

    def _failure(self, kind: AssetType, component: Component, label: str) -> _Hazard | None:
        task = component.corrective
        # A fixed life that was never passed can be passed only if luck delays the work before its end.
        delayed = any(each.ways or each.spare for each in ordered_work(self.fleet, kind, component))
        delayed = delayed or component.start_failure > 0
        if is_certain(component.law) and not (delayed or self.counts[kind.name, component.name, "failure"]):
            return None
        # Nor is a failure wanting where the assets lie failed most of the time.
        if self._down(kind) > self.means["asset_type", kind.name, "asset_time"] / 2 and not self._failures(kind):
            return None
        down = self._stop(task) if component.redundant else self.outage(kind, component)
        cost = component.failure_cost + self.price(kind, component, task)
        if kind.lives and kind.required >= kind.count:
            cost += kind.shortfall_cost * self.window / 2
        effects = self.effects(kind, cost, down) | {"failures": 1.0, "corrective": 1.0}
        for crew, members in task.way.items():
            shift_time = self.means["crew", crew, "shift_time"] or math.inf
            effects[f"utilization.{crew}"] = members * self.work(task) * self.on_shift(crew) / shift_time
        # Assets that share an environment may all fail in one storm.
        together = kind.count if hasattr(component.law, "environment") else 1
        cause = cause_of(self.fleet, kind, component)
        return _Hazard(f"a failure of {label}", cause, effects, self._most(kind, component), together)

    def _stop(self, task: Task) -> float:
        return self.work(task) if task.stops else 0.0

    def _down(self, kind: AssetType) -> float:
        return sum(value for key, value in self.means.items() if key[1] == kind.name and key[2].startswith("down."))

    def _failures(self, kind: AssetType) -> float:
        return sum(self.counts[kind.name, each.name, "failure"] for each in kind.components)

    def _most(self, kind: AssetType, component: Component) -> float | None:
        """No stretch between two jobs holds more hazard than running untouched to the horizon does."""
        if not isinstance(component.law, Lifetime) or component.start_failure:
            return None
        oldest = max(age for age, _ in kind.starts(kind.components.index(component)))
        hazard = float(component.law.hazard_by(oldest + self.fleet.settings.horizon * max(kind.usages())))
        stretches = kind.count + sum(self.counts[kind.name, component.name, task] for task in TASKS[1:])
        return _MARGIN * stretches * hazard if hazard < 1e9 else None

    def _planned(self, kind: AssetType, component: Component, name: str, label: str) -> _Hazard | None:
        """Work that an inspection may call for, or that few components last long enough for."""
        orders = getattr(self.fleet.rules[kind.name, component.name], "orders", ())
        called_for = name in orders and self.counts[kind.name, component.name, "inspect"]
        if is_certain(component.law) or not (called_for or self.counts[kind.name, component.name, name]):
            return None
        task = getattr(component, name)
        effects = self.effects(kind, self.price(kind, component, task), self._stop(task))
        what = f"a planned {'repair' if name == 'repair' else 'replacement'} of {label}"
        return _Hazard(what, cause_of(self.fleet, kind, component), effects | {"preventive": 1.0})

    def _breakdown(self, kind: AssetType) -> _Hazard | None:
        """A redundant asset goes down when one component fails while too many others are out."""
        spare = len(kind.components) - (kind.needs or len(kind.components))
        if not spare:
            return None
        outages = [self.outage(kind, each) for each in kind.components]
        failures = [self.counts[kind.name, each.name, "failure"] for each in kind.components]
        out = max(np.multiply(failures, outages)) / (kind.count * self.window)
        most = _MARGIN * sum(failures) * float(bdtrc(spare - 1, len(outages) - 1, min(out, 1.0)))
        most += _MARGIN * sum(failures) * max(each.start_failure for each in kind.components)
        effects = self.effects(kind, 0.0, max(outages))
        return _Hazard(f"a breakdown of the whole {kind.name}", causes_of(self.fleet, kind), effects, most or None)

    def _shortfall(self, kind: AssetType) -> _Hazard | None:
        """Where there are assets in reserve. Without, every stop is a shortfall, and is priced as one."""
        if not 0 < kind.required < kind.count:
            return None
        reserve, down = kind.count - kind.required, self._down(kind) / self.window
        stops = sum(self.counts[kind.name, each.name, task] for each in kind.components for task in TASKS)
        stops += self.counts[kind.name, "", "service"]
        most = _MARGIN * stops * float(pdtrc(reserve - 1, down))
        spell = max(self.outage(kind, each) for each in kind.components)
        if kind.lives:
            # Assets leave for good, so a shortfall lasts to the horizon. By then they have lost twice their mean loss.
            lost = 2 * (kind.count - self.means["asset_type", kind.name, "asset_time"] / self.window)
            most += _MARGIN * float(pdtrc(reserve, max(lost, self._failures(kind) / kind.lives) + down))
            spell = max(spell, self.window / 3)
        effects = self.money(kind.shortfall_cost * spell) | {f"service.{kind.name}": -spell / self.window}
        return _Hazard(f"a shortfall of {kind.name}", causes_of(self.fleet, kind), effects, most)

    def _gravest_stop(self, kinds: list[AssetType], down: float) -> dict[str, float]:
        """The effects of one asset standing, of the type for which that costs most."""
        gravest = max(kinds, key=lambda kind: kind.downtime_cost + kind.shortfall_cost, default=None)
        return self.effects(gravest, 0.0, down) if gravest else {}

    def _stockout(self, name: str) -> _Hazard | None:
        spare, claims = self.fleet.spares[name], self.means["spare", name, "claims"]
        if not (spare.stock and claims):
            return None
        lead = min(resupply_time(spare, self.fleet.crews, self.fleet.settings), self.window)
        kinds = self.fleet.assets.values()
        users = [kind for kind in kinds if any(task.spare == name for task in kind.tasks())]
        stopped = [kind for kind in users if any(each.corrective.spare == name for each in kind.components)]
        effects = self._gravest_stop(stopped, lead) | {f"fill_rate.{name}": -1 / claims}
        most = _MARGIN * claims * float(pdtrc(max(spare.reorder_point, 0), claims * lead / self.window))
        cause = [each for kind in users for each in causes_of(self.fleet, kind)]
        return _Hazard(f"a wait for the spare {name}", cause, effects, most)

    def _scrap(self, name: str) -> _Hazard | None:
        if not (rebuild := self.fleet.spares[name].rebuild):
            return None
        most = self.means["spare", name, "used"] * rebuild.scrap
        cause = [rebuild.scrap, *(causes_of(self.fleet, kind) for kind in self.fleet.assets.values())]
        return _Hazard(f"the scrapping of a {name}", cause, self.money(rebuild.scrap_cost), most)

    def _queue(self, name: str) -> _Hazard | None:
        """A job waits because the whole crew is at other work."""
        size, jobs = self.fleet.crews[name].size, self.means["crew", name, "jobs"]
        served = [(kind, each) for kind in self.fleet.assets.values() for each in kind.components]
        served = [(kind, each) for kind, each in served if any(name in task.crews for task in each.tasks)]
        tasks = [(kind, task) for kind in self.fleet.assets.values() for task in kind.tasks() if name in task.crews]
        size //= max((way.get(name, 1) for _, task in tasks for way in task.ways), default=1)
        services = sum(kind.count for kind, task in tasks if isinstance(task, Service))
        busy = self.means["crew", name, "busy_time"] / self.on_shift(name)
        if not (busy and jobs) or sum(kind.count for kind, _ in served) + services <= size:
            return None
        wait = min(busy / jobs / size, self.window)
        stopped = [kind for kind, each in served if name in each.corrective.crews]
        all_jobs = sum(self.means["asset_type", each, "staffed"] for each in self.fleet.assets)
        effects = self._gravest_stop(stopped, wait) | {"mean_wait": wait / (all_jobs or math.inf)}
        most = _MARGIN * jobs * float(pdtrc(size - 1, busy / self.window))
        users = {kind.name: kind for kind, _ in tasks}.values()
        cause = [each for kind in users for each in causes_of(self.fleet, kind)]
        return _Hazard(f"a queue for the crew {name}", cause, effects, most)
