"""On standard error: a progress bar with the time left, and a word beforehand where the work will take long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from .terminal import console, note
from .wording import counted

_LONG, _SURE_AFTER, _OFF_BY = 180.0, 20.0, 3.0
"""Seconds of work that are worth a word; seconds after which the pace is trusted; the factor worth a correction."""
_UNITS = (("year", 365 * 86_400), ("day", 86_400), ("hour", 3600), ("minute", 60))


@contextmanager
def progress_bar(
    label: str, total: int, shown: bool, done: int = 0, seconds: float = 0.0, stride: int = 0
) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances the bar. Nothing is drawn into a file or a pipe.

    `seconds` is a guess at how long all of `total` takes. `stride` is the number of steps under way at once.
    """
    screen = console(stderr=True)
    columns = TextColumn(label), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("left")
    hidden = not (shown and (screen.is_terminal or screen.is_jupyter))
    outlook = _Outlook(total - done, seconds * (total - done) / max(total, 1))
    with Progress(*columns, console=screen, transient=True, disable=hidden) as bar, outlook.watching(stride):
        task = bar.add_task(label, total=total, completed=done)

        def advance(steps: int) -> None:
            bar.advance(task, steps)
            outlook.advance(steps)

        yield advance


class _Outlook:
    """Says how long the work will take: first by a guess, and again if its pace shows the guess to be far out."""

    def __init__(self, steps: int, seconds: float) -> None:
        self._steps, self._done, self._began = steps, 0, monotonic()
        self._said = 0.0
        if seconds > _LONG:
            self._said = seconds
            cure = "Fewer replications or a shorter horizon take less"
            note(f"This will take roughly {_span(seconds)}. {cure}; Ctrl-C stops it.", "yellow")

    @contextmanager
    def watching(self, stride: int) -> Iterator[None]:
        """A first step that takes long shows, before it ends, that the guess was far out."""
        over = Event()

        def watch() -> None:
            while stride and not over.wait(_SURE_AFTER) and not self._done:
                least = (monotonic() - self._began) * self._steps / stride
                if least > max(_LONG, _OFF_BY * self._said):
                    self._said = least
                    note(f"At this pace it will take more than {_span(least)}.", "yellow")

        Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            over.set()

    def advance(self, steps: int) -> None:
        self._done += steps
        spent = monotonic() - self._began
        whole = spent * self._steps / max(self._done, 1)
        as_said = self._said / _OFF_BY < whole < self._said * _OFF_BY
        if spent > _SURE_AFTER and whole - spent > _LONG and not as_said:
            self._said = whole
            note(f"At this pace it will take about {_span(whole - spent)} more.", "yellow")


def _span(seconds: float) -> str:
    unit, length = next(each for each in _UNITS if seconds >= 2 * each[1])
    return counted(float(f"{seconds / length:.2g}") if seconds > 10 * length else round(seconds / length), unit)
