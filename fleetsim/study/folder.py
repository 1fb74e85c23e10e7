"""The run folder: what it holds, and how it is read back."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from ..analysis.rare import RareEvent
from ..errors import InputError
from ..files import cannot_read, is_forbidden, write_json, write_parquet
from ..folders.manifest import digest
from ..folders.outputs import REPORT, UNFINISHED, add_file, draft_of, held
from ..workers.metrics import FLEET_METRICS
from .result import Result, read_parquet

FORMAT = 5
"""Format 1 has no weights and no rare events. Before format 3 there are no services, and the log has no `way`.
Before format 4 there is no `weighted_availability`, and before format 5 no input is in doubt, and there are no
labels, no costs of waiting and no costs by replication."""
FACTS, EVENTS = "run.json", "events"
TOTALS, WEIGHTS, PERIODS = "totals.parquet", "weights.parquet", "periods.parquet"
COSTS, WORKBOOK, LOG = "costs.parquet", "report.xlsx", "events.csv"
_SINCE = {WEIGHTS: 2, COSTS: 5}
"""The first format that has each of these."""
_COLUMNS = {
    TOTALS: {"policy", "replication", *FLEET_METRICS},
    WEIGHTS: {"policy", "replication", "availability", "mean_wait"},
    PERIODS: {"policy", "start", "end", "group", "name", "measure", "value"},
    COSTS: {"policy", "replication", "start", "asset_type", "cost"},
}


def write_run(folder: Path, result: Result) -> None:
    write_parquet(folder / TOTALS, result.totals)
    assert result._weights is not None and result._costs is not None
    write_parquet(folder / COSTS, result._costs)
    write_parquet(folder / WEIGHTS, result._weights)
    write_parquet(folder / PERIODS, result._periods)
    write_json(folder / FACTS, {"format": FORMAT, **result._facts})


def open_run(folder: str | os.PathLike[str]) -> Result:
    """The result stored in a run folder. Nothing is simulated."""
    folder = Path(folder)
    if os.path.isfile(folder) and folder.name in (FACTS, REPORT):
        folder = folder.parent
    if folder.name.endswith(UNFINISHED) or (not os.path.exists(folder / FACTS) and os.path.exists(draft_of(folder))):
        raise InputError(f"{folder}: this run did not finish; repeat its command with --resume")
    if not os.path.isdir(folder) and not is_forbidden(folder):
        raise InputError(f"{folder}: is not a folder; give the folder that `fleetsim run` wrote")
    facts = _read_facts(folder / FACTS)
    frames = {name: read_parquet(folder / name) for name in _COLUMNS if facts["format"] >= _SINCE.get(name, 1)}
    if facts["format"] < 3:
        frames[TOTALS] = frames[TOTALS].with_columns(services=0.0)
    if facts["format"] < 4:
        frames[TOTALS] = frames[TOTALS].with_columns(weighted_availability=pl.lit(None, pl.Float64))
    drawn = {column for each in facts.get("uncertain", {}).values() for column in each["columns"]}
    for name, frame in frames.items():
        if (_COLUMNS[name] | (drawn if name == TOTALS else set())) - set(frame.columns) or set(frame["policy"]) != set(
            facts["policies"]
        ):
            raise InputError(f"{folder / name}: is not this run's; restore it from a copy, or run the scenario again")
    result = Result(
        facts, frames[TOTALS], frames[PERIODS], folder / EVENTS, folder, frames.get(WEIGHTS), frames.get(COSTS)
    )
    result._marks = {folder / name: digest(folder / name) for name in (TOTALS, PERIODS)}
    return result


def add_to_run(result: Result, name: str, write: Callable[[Path], None]) -> Path:
    """Write one more file into a run's folder, if that still holds this run."""
    assert result.folder is not None
    with held(result.folder):
        result._check_folder()
        return add_file(result.folder, name, write)


def export(result: Result, xlsx: bool, csv: bool) -> None:
    if xlsx:
        add_to_run(result, WORKBOOK, result.write_workbook)
    if csv:
        add_to_run(result, LOG, result.write_events)


def _read_facts(path: Path) -> dict[str, Any]:
    try:
        facts: dict[str, Any] = json.loads(path.read_bytes())
        newer = facts["format"] > FORMAT
        if not newer:
            _check_shape(facts)
    except FileNotFoundError:
        raise InputError(f"{path}: is missing; give the folder that `fleetsim run` wrote") from None
    except PermissionError as error:
        raise cannot_read(path, error) from None
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path}: is damaged; restore it from a copy, or run the scenario again") from None
    if newer:
        raise InputError(f"{path}: has format {facts['format']}, and this fleetsim reads up to {FORMAT}; upgrade it")
    return facts


def _check_shape(facts: dict[str, Any]) -> None:
    needed = [
        (facts, "name settings versions scenario notes policies command logged log_files"),
        (facts["settings"], "time_unit horizon warmup replications seed start currency discount_rate"),
        *((each, "assets crews spares engine why promise") for each in facts["policies"].values()),
    ]
    if facts["format"] > 4:
        needed.append((facts["assumed"], "wear work money_a_year starts_new"))
    if not all(set(keys.split()) <= table.keys() for table, keys in needed):
        raise KeyError
    for each in facts["policies"].values() if facts["format"] > 1 else ():
        for event in each["rare_events"]:
            RareEvent(**event)
    for each in facts["uncertain"].values() if facts["format"] > 4 else ():
        if not (each["columns"] and each["doubt"]):
            raise KeyError
    # A folder may come from anybody, and must not make us read files outside it.
    if any(Path(name).name != name for names in facts["log_files"].values() for name in names):
        raise ValueError
