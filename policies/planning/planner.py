"""The `mip_plan` planner."""

from dataclasses import dataclass

from fleetsim import FleetView, Schedule

from .keys import PlanKeys


@dataclass(frozen=True, kw_only=True)
class MipPlan(PlanKeys):
    """Plan the replacements of all components together, by integer programming, so that they share occasions."""

    def plan(self, fleet: FleetView) -> Schedule:
        from .fleet import solver_for
        from .following import Follower

        follower: Follower = fleet.memory or Follower(solver_for(self.followed(), fleet.components, fleet.travel), self)
        return follower.answer(fleet)
