"""What comes at a time that was fixed when it set out: a delivery, or an inspector whose inspection was voided."""

from ..jit import shared
from ..policy import INSPECT
from . import crews, events, spares
from .world import World


@shared
def arrive(world: World, who: int, what: int) -> None:
    """`what` units go to the shelf `who`. Or, if it is negative, the way -`what` comes back from the job `who`."""
    if what > 0:
        spares.deliver(world, world.shelves[who], what)
    else:
        world.log(who, events.RELEASED, INSPECT, -what, events.NO_VALUE, 0.0)
        crews.release(world, world.jobs[who].component.kind.tasks[INSPECT].workshop, world.ways[-what])
