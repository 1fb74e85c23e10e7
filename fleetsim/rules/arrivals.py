"""What comes at a time that was fixed beforehand. `World.expect` books it."""

from ..jit import shared
from . import crews, reserves, spares
from .world import DELIVERY, DEMAND, INSPECTOR, World


@shared
def arrive(world: World, what: int, who: int, detail: int) -> None:
    if what == DELIVERY:
        spares.deliver(world, world.shelves[who], detail)
    elif what == INSPECTOR:
        crews.release_inspector(world, world.jobs[who], world.ways[detail])
    elif what == DEMAND:
        reserves.change_demand(world, world.pools[who], detail)
