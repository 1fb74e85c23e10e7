"""The `mip_plan` planner."""

from dataclasses import dataclass

from fleetsim import FleetView, Schedule
from fleetsim.component import Task
from fleetsim.laws import Fixed
from fleetsim.scenario.model import Alternative, AssetType
from fleetsim.spoken import Spoken

from .keys import PlanKeys


@dataclass(frozen=True, kw_only=True)
class MipPlan(PlanKeys):
    """Plan the replacements of all components together, by integer programming, so that they share occasions."""

    def plan(self, fleet: FleetView) -> Schedule:
        from .following import Follower

        follower: Follower = fleet.memory or Follower(fleet, self)
        return follower.answer(fleet)

    def in_words(self, say: Spoken) -> str:
        words = "follow a plan that gathers replacements into shared stops"
        if self.reschedule == "occasions":
            return f"{words}; inspections decide what each stop replaces"
        return f"{words}; inspections may move the dates" if self.reschedule else words

    def unheeded(self, fleet: Alternative, kind: AssetType) -> list[str]:
        """What it cannot take into account, of all that this asset type has."""
        planned = [each for each in kind.components if fleet.rules[kind.name, each.name] is self]
        tasks = [getattr(each, task) for each in planned for task in self.orders]
        names = {name for task in tasks for name in task.crews}
        crews, spares = [fleet.crews[name] for name in names], {task.spare for task in tasks} - {None}
        rivals, later = self._competing(fleet, kind)
        fixed = any(isinstance(each.law, Fixed) for each in planned)

        def compete(others: list[Task]) -> bool:
            return any(each.crews & names or each.spare in spares for each in others)

        features = {
            "any way to staff a job but its first": any(len(task.ways) > 1 for task in tasks),
            "when hired crews come, or their fees": any(each.hire for each in crews),
            "the days on which the weather is bad, beyond their share": any(each.limits for each in crews),
            "other policies' planned work for its crews and spares": compete(rivals),
            "the needs of the asset types that share its crews or spares, but have other steps": compete(later),
            "parts that are ordered in batches, or for jobs that wait": any(
                0 <= (spare := fleet.spares[str(name)]).reorder_point < kind.count * len(planned) - 1
                and bool(spare.lead_time)
                for name in spares
            ),
            "the rest that reserves give to a fixed life": kind.standby and fixed,
            "what services do to its components": any(kind.serviced(each.name) for each in planned),
            "a standby's rest, or its failures to start": kind.has_standby,
            "assets leaving the fleet": kind.lives is not None,
            "errors of inspection": "inspect" in self.orders
            and any(each.inspect.sensitivity < 1 or each.inspect.false_alarm or each.inspect.noise for each in planned),
            "the hours of a fixed life's last job, where inspections keep to occasions": self.reschedule == "occasions"
            and bool(crews or spares)
            and fixed,
            "the course of a series, beyond its mean": any(
                each.summary or key != "required" for key, each in kind.series.items()
            ),
        }
        return [name for name, used in features.items() if used]

    def _competing(self, fleet: Alternative, kind: AssetType) -> tuple[list[Task], list[Task]]:
        """The tasks that other policies order; and those of later planners that have other steps."""
        rivals, later = [], []
        for other in fleet.assets.values():
            for component in other.components:
                rule = fleet.rules[other.name, component.name]
                if isinstance(rule, MipPlan):
                    alike = (rule.step, rule.steps, rule.renewed_after) == (self.step, self.steps, self.renewed_after)
                    if other.name > kind.name and not alike:
                        later += [getattr(component, task) for task in rule.orders]
                elif rule is not None:
                    orders = getattr(rule, "orders", ("inspect", "repair", "replace"))
                    rivals += [getattr(component, task) for task in orders]
        return rivals, later
