"""Some replications of one alternative: the piece of work that a worker is given."""

import gc
import threading
import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from ..engines.compiled.dials import can_turn
from ..engines.compiled.engine import CompiledEngine
from ..engines.engine import Engine
from ..engines.simpy.engine import SimpyEngine
from ..jit import Floats
from ..ledger.accounts import cost_owners
from ..ledger.ledger import Ledger
from ..rules.layout import Layout
from ..scenario.model import Alternative
from .logs import LogWriter
from .metrics import metrics_of

EngineName = Literal["simpy", "compiled"]
BUDGETED = 1000
"""So many replications show the range of a budget well enough."""


@dataclass(frozen=True)
class Subject:
    """An alternative and its engine. `token` lets a worker keep its tables from one batch to the next."""

    alternative: Alternative
    engine: EngineName
    number: int = 1
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True)
class Batch:
    subject: Subject
    replications: range
    """Counted from 1."""
    logged: int = 0
    """Replications up to this one keep their event log."""
    log_folder: Path | None = None
    by_period: bool = True
    """Whether the ledger's periods are wanted apart. A search or a sweep would hold many, and has no use for them."""


@dataclass(frozen=True)
class Outcome:
    metrics: Floats
    """A row for each replication, as in `weights` and `tallies`."""
    weights: Floats
    tallies: Floats
    sums: Floats
    """The ledger by period, summed over the replications."""
    costs: Floats
    """For each replication up to `BUDGETED`, by period: the cost of each asset type, and last that which they share."""
    warnings: tuple[str, ...]
    """The first problems that planners met."""
    logs: tuple[str, ...]
    """The names of the log's files, in order."""


_kept = threading.local()
_MOST_KEPT, _LARGE_FLEET = 12, 20_000


def _prepared(subject: Subject, replication: int) -> tuple[Engine, Ledger]:
    """A worker keeps its last few subjects' tables, and with them the plans solved; of a large fleet, only one."""
    kept: dict[str, tuple[Engine, Ledger]] = _kept.__dict__
    key = f"{subject.token} {[each.beginning(replication) for each in subject.alternative.courses()]}"
    if key not in kept:
        if len(kept) >= _MOST_KEPT or _holds_large_fleet():
            forget()
        kept[key] = _prepare(subject.engine, subject.alternative, replication)
    return kept[key]


def _prepare(
    engine: EngineName, world: Alternative, replication: int, known: Layout | None = None
) -> tuple[Engine, Ledger]:
    # A large fleet is a million records, which the collector would search again and again as they are made.
    collecting = gc.isenabled()
    gc.disable()
    try:
        layout = Layout(world, replication, known)
        made = (CompiledEngine if engine == "compiled" else SimpyEngine)(layout)
        if _is_large(layout):
            gc.collect()  # The records that the compiled engine has copied.
        return made, Ledger(layout)
    finally:
        if collecting:
            gc.enable()


def _is_large(layout: Layout) -> bool:
    return len(layout.job_kind) > _LARGE_FLEET


def _holds_large_fleet() -> bool:
    return any(_is_large(ledger.layout) for _, ledger in _kept.__dict__.values())


def forget() -> None:
    large = _holds_large_fleet()
    _kept.__dict__.clear()
    if large:
        gc.collect()


def _replicate(subject: Subject, replication: int, log: LogWriter | None, dials: bool) -> tuple[Engine, Ledger]:
    """With `dials`, a world that is drawn can be run in the records of the known one."""
    engine, ledger = _prepared(subject, replication)
    known = engine.layout.alternative  # The subject's may be a copy that came with a later batch.
    world = known.doubt.world(known, replication) if known.doubt else None
    if dials and isinstance(engine, CompiledEngine):
        ledger.open(log, world)
        engine.run(replication, ledger, world)
        return engine, ledger
    if world:
        engine, ledger = _prepare(subject.engine, world, replication, engine.layout)
    ledger.open(log)
    engine.run(replication, ledger)
    return engine, ledger


def run_batch(batch: Batch) -> Outcome:
    engine, ledger = _prepared(batch.subject, batch.replications.start)
    totals = np.empty((len(batch.replications), len(ledger.accounts)))
    sums = np.zeros((len(ledger.layout.edges) - 1, len(ledger.accounts)))
    dials = bool(batch.subject.alternative.doubt) and can_turn(batch.subject.alternative)
    problems: list[str] = []
    tallies, costs = [], []
    owners = cost_owners(batch.subject.alternative) if batch.by_period else None
    logs: list[str] = []
    for row, replication in enumerate(batch.replications):
        log = None
        if batch.log_folder and replication <= batch.logged:
            log = LogWriter(batch.log_folder, ledger.layout, batch.subject.number, replication)
        engine, ledger = _replicate(batch.subject, replication, log, dials)
        problems = problems or [f"{each.name}: {line}" for each in engine.agendas for line in each.problems]
        periods = ledger.close()
        sums += periods
        totals[row] = periods.sum(axis=0)
        tallies.append(ledger.tallies())
        if owners and replication <= BUDGETED:
            costs.append(np.add.reduceat(periods[:, owners.columns], owners.starts, axis=1))
        if log:
            log.flush()
            logs += log.names
    metrics, weights = metrics_of(batch.subject.alternative, ledger.accounts, totals)
    sums = sums if batch.by_period else sums.sum(axis=0, keepdims=True)
    return Outcome(
        metrics, weights, np.array(tallies, dtype=np.float32), sums, np.array(costs), tuple(problems), tuple(logs)
    )
