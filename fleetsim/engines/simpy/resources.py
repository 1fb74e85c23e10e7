"""Crews and shelves as SimPy resources.

SimPy's own resources serve a request the moment they can. These wait until everything else at that instant has
happened. Then the rules choose whom to serve, and `grant` triggers those requests.
"""

from typing import Any, ClassVar

from simpy.resources.base import BaseResource, Put

from ...rules import crews, spares
from ...rules.records import Job, Shelf, Workshop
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


class WorkshopResource(Resource):
    """A crew; or several, where jobs need them together or have a choice among them."""

    def __init__(self, clock: Clock, world: World, workshop: Workshop) -> None:
        super().__init__(clock, capacity=workshop.free)
        self._world = world
        self._workshop = workshop

    def request(self, job: Job) -> Request:
        request = Request(self, job)
        crews.request(self._world, job)
        return request

    def release(self, job: Job) -> None:
        crews.release(self._world, self._workshop, job.way)


class ShelfResource(Resource):
    """A spare is used up, so nothing is released unless the job is dropped; `dropping.drop` sees to that."""

    def __init__(self, clock: Clock, world: World, shelf: Shelf) -> None:
        super().__init__(clock, capacity=shelf.stock)
        self._world = world
        self._shelf = shelf

    def request(self, job: Job) -> Request:
        spares.claim(self._world, self._shelf, job)
        return Request(self, job)
