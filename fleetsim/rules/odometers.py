"""Odometers. Each counts the ticks for which an asset has run, and a standby component has one of its own."""

import math

from ..jit import apart, shared
from .records import Odometer
from .ticks import NEVER, to_ticks
from .world import World


@shared
def read(world: World, odometer: Odometer) -> int:
    if odometer.speed == 1:
        return odometer.ran + world.now - odometer.since
    return _read_slowed(world, odometer) if odometer.speed else odometer.ran


@apart
def _read_slowed(world: World, odometer: Odometer) -> int:
    return odometer.ran + to_ticks((world.now - odometer.since) * odometer.speed)


@shared
def reaches(world: World, odometer: Odometer, mark: int) -> int:
    """When it will show `mark`, as things stand."""
    if odometer.speed == 1:
        tick = odometer.since + mark - odometer.ran
    elif mark <= odometer.ran:
        tick = world.now
    else:
        tick = _reaches_slowed(odometer, mark) if odometer.speed else NEVER
    return tick if tick > world.now else world.now


@apart
def _reaches_slowed(odometer: Odometer, mark: int) -> int:
    return odometer.since + math.ceil(min((mark - odometer.ran) / odometer.speed, NEVER))


@shared
def set_speed(world: World, odometer: Odometer, speed: float) -> None:
    odometer.ran = read(world, odometer)
    odometer.since = world.now
    odometer.speed = speed
