"""Puts the figures of a world that was drawn into the loop's records, which is far quicker than making them anew."""

from typing import Any

import numpy as np

from ...laws.variate import variate
from ...native import Memory, direct
from ...policy import is_compiled
from ...rules.costs import cost_parameters
from ...rules.setup import kind_figures
from ...rules.workshops import task_figures
from ...scenario.doubt.worlds import LawPlace
from ...scenario.model import Alternative
from ..engine import Engine
from . import loop

_OF_TYPES = ("usage", "downtime_cost", "shortfall_cost", "ownership_cost", "occasion_cost")
_OF_COMPONENTS = ("law", "age_law", "failure_cost", "inspect", "repair", "replace", "corrective")
_OF_CREWS = ("travel", "cost", "salary", "rate", "hire")


def can_turn(known: Alternative) -> bool:
    """Whether each input in doubt has a dial, here or in the ledger. The others change what the records are."""

    def has_dial(place: Any) -> bool:
        route: list[Any] = [*place.route, None]
        _, section, _, key, *rest = route
        if isinstance(place, LawPlace):
            own: Any = known.assets[place.route[2]].components[rest[0]].law
            return all(law.kernels is own.kernels for law, _ in place.laws)
        if section == "assets":
            inside = {"components": _OF_COMPONENTS, "services": ("cost", "duration")}
            return rest[1] in inside[key] if key in inside else key in _OF_TYPES
        if section == "crews":
            return key in _OF_CREWS and place.own > 0
        return section in ("spares", "settings", "rules", "rules_by_usage")

    doubt = known.doubt
    return not doubt.series and all(has_dial(each) and not getattr(each.input, "whole", False) for each in doubt.places)


def policy_figures(policy: Any) -> dict[str, Any]:
    keep, kijima = policy.repairs()
    parameters = np.ascontiguousarray(policy.parameters(), dtype=np.float64)
    return {"parameters": parameters, "keep": variate(keep), "kijima": kijima}


class Dials:
    """What no draw has touched is the same object in both worlds, and is passed over."""

    def __init__(self, engine: Engine, memory: Memory[Any]) -> None:
        self._engine, self._write, self._world = engine, memory.write, memory.root
        self._layout = layout = engine.layout
        self._known = layout.alternative

        def firsts(numbers: Any) -> list[Any]:
            found, places = np.unique(numbers, return_index=True)
            jobs = {int(number): engine.jobs[place] for number, place in zip(found, places, strict=True)}
            return [jobs.get(number) for number in range(max(jobs) + 1)]

        self._kind_jobs, self._service_jobs = firsts(layout.job_kind), firsts(layout.job_service)
        """One job of each, which leads to the records that all share. A kind that no asset has is None."""
        self._job_types = layout.asset_type[layout.job_asset]

    def turn_to(self, drawn: Alternative) -> None:
        known, layout = self._known, self._layout
        if drawn.assets is not known.assets:
            self._assets(drawn)
        if drawn.crews is not known.crews:
            for record, crew in zip(self._world.crews, drawn.crews.values(), strict=True):
                self._write(record, travel=variate(crew.travel))
                if crew.hire:
                    self._write(record.hire, lead_time=variate(crew.hire.lead_time), fee=crew.hire.fee)
        if drawn.spares is not known.spares:
            for shelf, spare in zip(self._world.shelves, drawn.spares.values(), strict=True):
                self._write(shelf, lead_time=variate(spare.lead_time or 0.0))
                if spare.rebuild:
                    self._write(shelf.shop, scrap=spare.rebuild.scrap, scrap_cost=spare.rebuild.scrap_cost)
                    self._write(shelf.shop.jobs[0].task, **task_figures(spare.rebuild))
        for number, kind in enumerate(layout.kinds if drawn.rules is not known.rules else ()):
            rule = drawn.rule_for(kind.asset_type.name, kind.component.name, kind.usage)
            if kind.policy and rule is not kind.rule:
                self._engine.policies[number] = rule
                if is_compiled(rule):
                    self._write(self._world.policies[number], **policy_figures(rule))

    def _assets(self, drawn: Alternative) -> None:
        layout, types = self._layout, list(drawn.assets.values())
        for number, job in enumerate(self._kind_jobs):
            if job:
                kind = layout.kinds[number]
                self._component(number, job, types[kind.type_index].components[kind.place])
        for job, (owner, name) in zip(self._service_jobs, layout.services, strict=True):
            if (own := drawn.assets[owner.name]) is not owner:
                self._write(job.task, **task_figures(own.services[name]))
                for deed in job.service.deeds:
                    self._write(deed.task, cost=cost_parameters(own.components[deed.place].tasks[deed.task.code].cost))
        pairs = zip(types, layout.types, strict=True)
        if any(own.usage_factor != 1 or own.occasion_cost != known.occasion_cost for own, known in pairs):
            occasions = np.array([each.occasion_cost for each in types])[self._job_types]
            direct(loop.set_assets)(self._world, layout.usages(drawn)[layout.job_asset], occasions)

    def _component(self, number: int, job: Any, own: Any) -> None:
        known = self._layout.kinds[number].component
        if own is known:
            return
        kind = job.component.kind
        self._write(kind, **kind_figures(own))
        for record, task, as_known in zip(kind.tasks, own.tasks, known.tasks, strict=True):
            if task is not as_known:
                self._write(record, **task_figures(task))
        if own.law is not known.law:
            self._engine.laws[number] = own.law
            self._write(job.component.condition.law, parameters=own.law.parameters())
