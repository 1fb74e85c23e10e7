"""`--by`: groups of assets, such as models, or modes of failure, which compete within each asset."""

import re
from dataclasses import replace

import polars as pl

from ..tables.headings import plain_name
from .records import FAILS, Records

_MOST, _UNKNOWN = 200, "unknown"
_NO_MODE = {"none", "-", "0", "n/a", "na", "ok", "no failure", "censored", "suspended", "running", "in service"}
_OF_FAILURE = re.compile(r"\b(mode|cause|fault|failure|defect|problem|reason|mechanism|component|part)s?\b")


def with_groups(records: Records) -> Records:
    """With a `group` for every row, or a `mode` for every failure, each in one spelling."""
    key = next((each for each in ("mode", "group") if each in records.frame.columns), None)
    if key is None:
        return records
    spellings: dict[str, str] = {}
    cells = records.frame[key]
    names = {
        each: spellings.setdefault(plain_name(each), each) for each in cells.drop_nulls().unique(maintain_order=True)
    }
    if len(spellings) > _MOST:
        raise records.table.error(
            f"{records.table.name(key)} has {len(spellings):,} values, and --by takes {_MOST}; choose with --where"
        )
    frame = records.frame.drop("mode", "group", strict=False).with_columns(group=cells.replace(names))
    if records.by_part and "group" not in records.options.columns:
        records.table.note(f"{records.table.name(key)} was read as parts of an asset, each with a life of its own")
        return replace(records, frame=frame.rename({"group": "mode"}))
    if key == "mode" or ("group" not in records.options.columns and _are_modes(records, frame)):
        frame = frame.with_columns(mode=pl.when(FAILS).then(pl.col("group").fill_null(_UNKNOWN)).otherwise("group"))
        return replace(records, frame=frame.drop("group"))
    filled = pl.col("group").forward_fill().backward_fill().over("spell").fill_null(_UNKNOWN)
    return replace(records, frame=frame.with_columns(group=filled))


def _are_modes(records: Records, frame: pl.DataFrame) -> bool:
    table, name = records.table, records.table.name("group")
    of_failures, of_others = (set(frame.filter(each)["group"].drop_nulls()) for each in (FAILS, ~FAILS))
    varies = frame.group_by("spell").agg(pl.col("group").drop_nulls().n_unique())["group"].gt(1).any()
    # Survivors that bear no label, or one such as "none", are no group.
    survivors = not frame.filter(~FAILS.any().over("spell")).is_empty() and {*map(plain_name, of_others)} <= _NO_MODE
    only_failures = not of_failures & of_others and (survivors or _OF_FAILURE.search(table.heading("group").words))
    modes = bool(of_failures and (varies or only_failures))
    if modes:
        table.note(
            f"{name} was read as modes of failure, each censored by the others; "
            f"for groups of assets give --column group={name}"
        )
    else:
        table.note(
            f"{name} was read as groups of assets; for modes of failure, which compete, give --column mode={name}"
        )
    return modes


def names_of(records: Records) -> list[str]:
    frame = records.frame
    if "mode" in frame.columns:
        return sorted(frame.filter(FAILS)["mode"].unique())
    return sorted(frame["group"].unique()) if "group" in frame.columns else []
