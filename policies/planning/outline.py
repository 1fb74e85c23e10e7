"""A round of planning as it is told to the user: its work, its crews' loads, its rivals, and what is wrong with it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetsim.jit import Floats
from fleetsim.laws import Fixed
from fleetsim.planner import CrewLoad, Foreseen, Outline
from fleetsim.wording import counted

from ..age_replacement import AgeReplacement
from ..block_replacement import BlockReplacement
from .diary import Diary
from .objective import Objective
from .risk import Part
from .rounds import Round
from .site import Bucket, Site

_NO_BOUND = "The compulsory work does not fit the model's steps, so no bound is proven. A shorter step may help."


def problems_of(site: Site, found: Round) -> Iterator[str]:
    step = site.keys.step
    for part in dict.fromkeys(part for own in found.plan.assets for part in own.parts):
        if isinstance(part.law, Fixed) and part.longest(part.new) == 0:
            yield (
                f"{part.component.name} lasts {part.law.life / part.usage:g}, which is less than one step, so it "
                f"fails before time {step:g} whatever is planned; shorten the step to its life or less"
            )
    if not found.overruns:
        return
    for (group, name), lacking in _lacking(site, found).items():
        first = int(np.argmax(lacking > 0))
        what, cure = ("hours", "add a member or a shift") if group == "crew" else ("parts", "raise its stock")
        yield (
            f"the {group} {name} has too few {what} for the compulsory work: it lacks {lacking[first]:.4g} in the "
            f"step from time {found.edges[first] / site.ticks:g}; {cure}"
        )


def _lacking(site: Site, found: Round) -> dict[Bucket, Floats]:
    """The crews and spares that are too few for the compulsory work, and by how much in each step."""
    rows = zip(site.buckets, found.posed.overflow, strict=True)
    return {bucket: row for bucket, row in rows if bucket[0] != "reserve" and row.any()}


def outline_of(site: Site, diary: Diary, found: Round) -> Outline:
    objective = Objective(site, int(found.edges[0]), int(found.edges[-1]))
    for own, table in zip(found.plan.assets, found.tables, strict=True):
        objective.add_asset(own, table)
    objective.add_shared(diary)
    # A model whose compulsory work does not fit has no plan, and so no bound.
    fits = not _lacking(site, found)
    bound = min(found.posed.bound() + objective.beyond_the_model, sum(objective.costs.values())) if fits else None
    work = list(_work(site, found))
    return Outline(
        work=work,
        end=found.edges[-1] / site.ticks,
        costs=objective.shown,
        bound=bound if bound != -np.inf else None,
        remark=" ".join(filter(None, [site.keys.remark, _overruns(site, found), "" if fits else _NO_BOUND])),
        accounts=objective.accounts,
        loads=list(_loads(site, found.edges, work)),
        rivals=_rivals(site),
        interrupted=found.plan.interrupted,
    )


def _work(site: Site, found: Round) -> Iterator[Foreseen]:
    for own, table in zip(found.plan.assets, found.tables, strict=True):
        jobs = [(job.taken, job.end, job.place, job.task, 1.0) for job in table.jobs]
        for place, work in enumerate(own.work if own.occasions else ()):
            for step, task, chance in work:
                hours = site.hours[place][task]
                taken = hours.opens(int(found.edges[step]))
                jobs.append((taken, hours.course(taken)[-1][1], place, task, chance))
        for taken, end, place, task, chance in jobs:
            name, way = own.parts[place].component.name, site.hours[place][task].way
            yield Foreseen(taken / site.ticks, table.name, name, task, chance, end / site.ticks, way)


def _loads(site: Site, edges: Floats, jobs: list[Foreseen]) -> Iterator[CrewLoad]:
    """A job's hours count in the steps in which they are worked."""
    for name in site.crews:
        bucket, planned = ("crew", name), np.zeros(len(edges) - 1)
        for job in (each for each in jobs if name in each.way):
            during = edges.clip(job.time * site.ticks, (job.end or 0.0) * site.ticks)
            planned += site.drained(bucket, during) * job.chance * job.way[name] / site.fleet.crews[name].size
        hours, times = site.drained(bucket, edges), edges / site.ticks
        rows = np.column_stack([times[:-1], times[1:], planned, hours - site.left_for_plans(bucket, edges), hours])
        yield from (CrewLoad(name, *row) for row in rows.tolist())


def _overruns(site: Site, found: Round) -> str:
    late = sorted(
        (tick, table.name, table.parts[place].component.name) for table in found.tables for place, tick in table.overrun
    )
    if not late:
        return ""
    tick, asset, component = late[0]
    return (
        f"No time was found for {counted(len(late), 'job')} before a fixed life ends; the first is {component} of "
        f"{asset}, by time {tick / site.ticks:.6g}. The objective holds each one's failure_cost, but not its repair, "
        "which may make other jobs late."
    )


def _rivals(site: Site) -> dict[str, dict[str, Any]]:
    """Simple rules for the same components. A fixed life is replaced a step early where the job may have to wait."""
    parts = site.solver.parts(site.kind.usage)

    def steps(part: Part) -> float:
        work = part.works["replace"]
        if isinstance(part.law, Fixed) and (work.way or part.component.replace.spare):
            return max(part.interval - (work.outage / part.step + 1), part.interval / 2)
        return float(part.interval)

    paying = [part for part in parts if part.interval < part.reach or isinstance(part.law, Fixed)]
    rules: dict[str, dict[str, Any]] = {"running to failure": {}}
    if paying:
        rules["replacing each part at its own best age"] = {
            part.component.name: AgeReplacement(age=steps(part) * part.running) for part in paying
        }
        interval = min(map(steps, paying)) * site.keys.step
        every = counted(interval, site.fleet.settings.time_unit)
        what = f"replacing the parts together every {every}, asset after asset"
        rules[what] = {part.component.name: BlockReplacement(interval=interval, stagger=True) for part in paying}
    return rules
