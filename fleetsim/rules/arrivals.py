"""What comes at a time that was fixed beforehand. `World.expect` books it."""

from ..jit import apart, shared
from . import crews, hiring, reserves, spares, standby
from .records import Crew
from .world import DELIVERY, DEMAND, HIRED_CREW, INSPECTOR, STANDBY_START, World


@shared
def arrive(world: World, what: int, who: int, detail: int) -> None:
    if what == DELIVERY:
        spares.deliver(world, world.shelves[who], detail)
    elif what == INSPECTOR:
        crews.release_inspector(world, world.jobs[who], world.ways[detail])
    elif what == DEMAND:
        reserves.change_demand(world, world.pools[who], detail)
    elif what == STANDBY_START:
        standby.try_start(world, world.jobs[who])
    else:
        _begin_or_end_hire(world, world.crews[who], what == HIRED_CREW)


@apart
def _begin_or_end_hire(world: World, crew: Crew, begins: bool) -> None:
    hire = crew.hire
    if hire:
        if begins:
            hiring.arrive(world, hire)
        else:
            hiring.end_period(world, crew, hire)
        crews.look_again(world, hire.workshop)
