"""What comes at a time that was fixed when it set out: a delivery, or an inspector whose inspection was voided."""

from ..jit import shared
from ..policy import INSPECT
from . import crews, events, spares
from .world import World


@shared
def arrive(world: World, who: int, quantity: int) -> None:
    """A quantity goes to the shelf `who`. With none, it is the inspector of the job `who` who comes back."""
    if quantity:
        spares.deliver(world, world.shelves[who], quantity)
    else:
        world.log(who, events.RELEASED, INSPECT, events.NO_VALUE, 0.0)
        crews.release(world, world.jobs[who].component.kind.tasks[INSPECT].crew)
