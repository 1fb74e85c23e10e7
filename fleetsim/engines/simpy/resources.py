"""Crews and shelves as SimPy resources.

SimPy's own resources serve a request the moment they can. These wait until everything else at that instant has
happened. Then the rules choose whom to serve, and `grant` triggers those requests.
"""

from typing import Any, ClassVar

from simpy.resources.base import BaseResource, Put

from ...rules import crews, spares
from ...rules.records import Crew, Job, Shelf
from ...rules.ticks import GRANTS
from ...rules.world import World
from .clock import Clock, place_of


class Request(Put[Any]):
    """Use it in a `with` block, so that a job that is dropped takes its request back."""

    place = place_of(GRANTS)

    def __init__(self, resource: "Resource", job: Job) -> None:
        self.job = job
        Put.__init__(self, resource)


class _Requests(dict[Job, Request]):
    """A resource's open requests, by job. Their order is kept by the rules."""

    def append(self, request: Request) -> None:
        self[request.job] = request

    def remove(self, request: Request) -> None:
        del self[request.job]

    def __getitem__(self, _: object) -> Request:
        """SimPy asks for one request to try. Any will do, since `_do_put` turns it down."""
        return next(reversed(self.values()))


class Resource(BaseResource[Request, Any]):
    PutQueue: ClassVar[Any] = _Requests
    put_queue: Any

    def _do_put(self, event: Request) -> bool:
        return False

    def grant(self, job: Job) -> None:
        self.put_queue.pop(job).succeed()


class CrewResource(Resource):
    def __init__(self, clock: Clock, world: World, crew: Crew) -> None:
        super().__init__(clock, capacity=crew.free)
        self._world = world
        self._crew = crew

    def request(self, job: Job) -> Request:
        crews.request(self._world, self._crew, job)
        return Request(self, job)

    def release(self) -> None:
        crews.release(self._world, self._crew)


class ShelfResource(Resource):
    """A spare is used up, so nothing is released unless the job is dropped; `jobs.drop` sees to that."""

    def __init__(self, clock: Clock, world: World, shelf: Shelf) -> None:
        super().__init__(clock, capacity=shelf.stock)
        self._world = world
        self._shelf = shelf

    def request(self, job: Job) -> Request:
        spares.claim(self._world, self._shelf, job)
        return Request(self, job)
