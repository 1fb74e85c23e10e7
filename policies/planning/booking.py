"""From steps to hours. Each visit is booked where its crews and spares are free, and no fixed life is overrun."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from fleetsim.laws import Fixed
from fleetsim.units import TICKS

from .diary import Diary, Hold, Load, Span, merged
from .risk import Part
from .site import Site

_TRIES, _SPLIT_TRIES = 40, 3


class Booking(NamedTuple):
    """One job. Times are ticks."""

    place: int
    """Of its component, among those planned."""
    task: str
    due: int
    taken: int
    start: int
    end: int
    stops: list[Span]


@dataclass
class Timetable:
    """One asset's bookings, and what they leave of its fixed lives."""

    name: str
    parts: list[Part]
    lives: dict[int, tuple[int, int]]
    """By place: a tick, and how many the component may run from then."""
    free_from: int
    jobs: list[Booking] = field(default_factory=list)
    stops: list[Span] = field(default_factory=list)
    overrun: list[tuple[int, int]] = field(default_factory=list)
    """The place of each component that will fail before its job, and about when."""

    def left(self, place: int, tick: int, stops: list[Span] | None = None) -> int:
        """The ticks that are left of a fixed life at a later time. It does not wear while the asset stands."""
        since, life = self.lives[place]
        standing = merged([*self.stops, *stops]) if stops else self.stops
        return life - (tick - since) + sum(max(min(end, tick) - max(start, since), 0) for start, end in standing)


def full_life(part: Part, ticks: int, age: float = 0.0) -> int:
    return round(min((part.law.life - age) / part.usage * ticks, 2.0**58))


class Booker:
    def __init__(self, site: Site, diary: Diary, now: int, end: int, brief: bool) -> None:
        """Nothing is booked to start after `end`. With `brief`, it avoids stops that last over a night or a weekend."""
        self.site, self.diary, self.now, self.end, self._brief = site, diary, now, end, brief
        self._reserve = ("reserve", site.kind.name) if site.kind.required else None
        if self._reserve and self._reserve not in diary.loads:
            diary.loads[self._reserve] = Load(*site.required)

    def book(self, table: Timetable, jobs: list[tuple[int, str]], tick: int) -> None:
        """One visit, whose jobs are (place, task), in the step that begins at `tick`."""
        best = plain = self._laid(jobs, max(tick, table.free_from))
        if self._late(table, plain) or self._retry_from(plain, keep_up=True, whole=True):
            best = next(self._better(table, jobs, tick, plain), plain)
        if not (best := [job for job in best if job.start < self.end]):
            return
        table.overrun += [(job.place, job.start) for job in self._late(table, best)]
        owner, stops, first = (self.site.kind.name, table.name), self._stops(best), min(job.due for job in best)
        for job in best:
            self.diary.keep(owner, job.taken, self._holds(job, firm=True))
            # Where durations are not sure, the jobs all wait from the start, so that none leaves a gap.
            table.jobs.append(job if self.site.runs_to_the_hour else job._replace(due=first))
            if job.task != "inspect" and isinstance(table.parts[job.place].law, Fixed):
                table.lives[job.place] = job.end, full_life(table.parts[job.place], self.site.ticks) - self.site.margin
        if self._reserve:
            self.diary.keep(owner, first, [Hold(self._reserve, *each, 1) for each in stops])
        table.stops = merged([*table.stops, *stops])
        table.free_from = max(job.end for job in best)

    def _better(
        self, table: Timetable, jobs: list[tuple[int, str]], tick: int, plain: list[Booking]
    ) -> Iterator[list[Booking]]:
        """Bookings in time, from the most wanted: with enough assets up, and on one occasion.

        A visit may slip by its own length. Only one that a fixed life forces is moved earlier than its step.
        """
        first, step = min(job.taken for job in plain), self.site.step
        length = max(max(job.end for job in plain) - first, TICKS["minute"])
        starts, back = [max(tick, table.free_from)], min(length, step)
        while starts[-1] > table.free_from and any(place in table.lives for place, _ in jobs):
            starts.append(max(tick - back, table.free_from))
            back += max(min(length, step), back // 3)
        for keep_up, whole in product((True, False), repeat=2):
            latest = max(tick + step, first + 1) + length
            for start in starts:
                if found := self._first_from(table, jobs, start, latest, keep_up, whole):
                    yield found
                latest = start

    def _first_from(
        self, table: Timetable, jobs: list[tuple[int, str]], start: int, latest: int, keep_up: bool, whole: bool
    ) -> list[Booking]:
        splits = 0
        for _ in range(_TRIES):
            laid = self._laid(jobs, start)
            first = min(job.taken for job in laid)
            if first >= latest or splits > _SPLIT_TRIES or self._late(table, laid):
                break
            if not (again := self._retry_from(laid, keep_up, whole)):
                return laid
            if not self._retry_from(laid, keep_up, whole=False) and not (self._brief and any(map(self.drags_on, laid))):
                # A job that ends with its shift leaves a gap before the next, and a minute's delay closes it.
                if not splits:
                    again = first + TICKS["minute"]
                splits += 1
            start = max(again, first + 1)
        return []

    def _laid(self, jobs: list[tuple[int, str]], start: int) -> list[Booking]:
        """Each job as soon from `start` as it can be. Nothing stays in the diary."""
        laid: list[Booking] = []
        holds: list[Hold] = []
        for place, task in jobs:
            if laid:
                self.diary.hold(own := self._holds(laid[-1]))
                holds += own
            laid.append(self._soonest(place, task, start))
        self.diary.hold(holds, -1)
        return laid

    def _soonest(self, place: int, task: str, tick: int) -> Booking:
        hours = self.site.hours[place][task]
        tick = max(tick, self.now + hours.ahead)
        while True:
            taken = hours.opens(tick)
            course = hours.course(taken)
            job = Booking(place, task, taken - hours.ahead, taken, course[0][0], course[-1][1], hours.stops(course))
            clashes = (
                (hold, self.diary.loads[hold.bucket].clash(hold.start, hold.end, self._size(hold) - hold.amount))
                for hold in self._holds(job, firm=True)
            )
            if not (later := max((over + taken - hold.start for hold, over in clashes if over), default=0)):
                return job
            tick = later

    def _size(self, hold: Hold) -> int:
        group, name = hold.bucket
        return self.site.fleet.crews[name].size if group == "crew" else self.site.spares_at_hand(name)

    def _holds(self, job: Booking, firm: bool = False) -> list[Hold]:
        """A job that takes no time holds its crews for a tick if `firm`, so that no other is booked before it."""
        hours = self.site.hours[job.place][job.task]
        end = max(job.end, job.taken + firm)
        holds = [
            Hold(("crew", name), job.taken, end, members) for name, members in hours.way.items() if end > job.taken
        ]
        if hours.spare and self.site.spares_at_hand(name := str(hours.task.spare)):
            back = (job.end if hours.spare.rebuild else job.due) + round(self.site.resupply[name] * self.site.ticks)
            holds.append(Hold(("spare", name), job.due, back, 1))
        return holds

    def _stops(self, laid: list[Booking]) -> list[Span]:
        """An asset that has failed stands from the moment that its job is due."""
        waits = [(self.now, job.end) for job in laid if job.task == "corrective" and not self._is_redundant(job)]
        return merged(each for each in (*waits, *(stop for job in laid for stop in job.stops)) if each[0] < each[1])

    def drags_on(self, job: Booking) -> bool:
        """Whether it stops the asset for longer than it would if it began at a better hour, at a price."""
        terms = self.site.solver.terms
        least = terms.works[terms.planned[job.place]][job.task].stop * self.site.ticks
        return terms.stop_price > 0 and sum(end - start for start, end in job.stops) > least + TICKS["minute"]

    def _is_redundant(self, job: Booking) -> bool:
        return self.site.solver.parts(self.site.kind.usage)[job.place].component.redundant

    def _late(self, table: Timetable, laid: list[Booking]) -> list[Booking]:
        mortal = [job for job in laid if job.task == "replace" and job.place in table.lives]
        stops = self._stops(laid) if mortal else []
        return [job for job in mortal if table.left(job.place, job.start, stops) < 0]

    def _retry_from(self, laid: list[Booking], keep_up: bool, whole: bool) -> int | None:
        """Where to try again, if the visit leaves too few assets up, drags on, or falls into several occasions."""
        first = min(job.taken for job in laid)
        if laid[0].task == "corrective":
            return None
        if keep_up and self._reserve and self.site.slack > 0:
            for start, end in self._stops(laid):
                if over := self.diary.loads[self._reserve].clash(start, end, self.site.kind.count - 1):
                    return over - (laid[0].start - laid[0].taken) if start <= laid[0].start else first + over - start
        terms = self.site.solver.terms
        if whole and self._brief and (job := next((each for each in laid if self.drags_on(each)), None)):
            return self.site.hours[job.place][job.task].course(job.taken)[1][0] - (job.start - job.taken)
        if whole and terms.occasion_cost and terms.back_to_back and len(laid) > 1:
            occasions = merged((job.start, job.end) for job in laid if job.task != "inspect")
            if len(occasions) > 1:
                return min(job.taken for job in laid if job.start >= occasions[1][0])
        return None
