"""Jit code that follows the crews, and puts each wait down to the crew that was short."""

from ..jit import apart, shared
from . import accounts
from .accruals import accrue_crew, accrue_pay, add
from .books import Blame, Books, Line, Need, Way, Workshop


@shared
def move_crews(books: Books, line: Line, way: Way, now: int, waiting: int, staffed: int) -> None:
    """So many more jobs wait in a line, and so many more are staffed in a way."""
    crew = line.only_crew
    if crew:
        accrue_crew(books, crew, now)
        crew.queue += waiting
        crew.busy += staffed * way.members
    else:
        _move_several(books, line, way, now, waiting, staffed)


@shared
def count_crews_wait(books: Books, way: Way, waited: int) -> None:
    """A job's wait counts for each crew that has a part in it."""
    for need in way.needs:
        add(books, need.crew.column + accounts.WAIT_TIME, float(waited))
        add(books, need.crew.column + accounts.CREW_JOBS, 1.0)


@shared
def count_crews_backlog(books: Books, way: Way) -> None:
    for need in way.needs:
        add(books, need.crew.column + accounts.CREW_BACKLOG, 1.0)


@apart
def _move_several(books: Books, line: Line, way: Way, now: int, waiting: int, staffed: int) -> None:
    workshop = line.workshop
    for crew in workshop.crews:
        accrue_crew(books, crew, now)
    for each in workshop.lines:
        if each.waiting:
            for blame in each.blames:
                blame.so_far += blame.queue * (now - workshop.since)
                blame.queue = 0.0
    workshop.since = now
    line.waiting += waiting
    if staffed:
        accrue_pay(books, way, now)
        way.jobs += staffed
        for need in way.needs:
            need.crew.busy += staffed * need.members
    _share_out(workshop)


@shared
def _share_out(workshop: Workshop) -> None:
    """A job waits for those crews of its first way that have too few members free, in equal shares.

    If none has, it waits for those that another job is short of, and may bar; or else for the one that is least open.
    """
    for crew in workshop.crews:
        crew.queue, crew.short = 0.0, False
    for line in workshop.lines:
        if line.waiting:
            for way in line.ways:
                for need in way.needs:
                    need.crew.short |= need.crew.size - need.crew.busy < need.members
    for line in workshop.lines:
        if line.waiting and not _put_down(line, True) and not _put_down(line, False):
            _blame(line.least_open, float(line.waiting))


@shared
def _put_down(line: Line, own_lack: bool) -> bool:
    """Returns whether any crew was short."""
    count = 0
    for blame in line.blames:
        count += _is_short(blame.need, own_lack)
    for blame in line.blames:
        if _is_short(blame.need, own_lack):
            _blame(blame, line.waiting / count)
    return count > 0


@shared
def _blame(blame: Blame, jobs: float) -> None:
    blame.queue = jobs
    blame.need.crew.queue += jobs


@shared
def _is_short(need: Need, own_lack: bool) -> bool:
    return need.crew.size - need.crew.busy < need.members if own_lack else need.crew.short
