"""A data frame as the file that holds the same. One reader then serves both, and a run folder can keep it."""

from typing import Any


def is_frame(value: object) -> bool:
    """A polars frame, lazy or not, or any table that speaks Arrow's protocol."""
    return any(hasattr(type(value), name) for name in ("__arrow_c_stream__", "__arrow_c_array__", "collect_schema"))


def as_csv(frame: Any) -> bytes:
    import polars as pl

    table = frame.collect() if isinstance(frame, pl.LazyFrame) else pl.DataFrame(frame)
    columns = []
    for name, kind in table.schema.items():
        column = pl.nth(table.get_column_index(name))
        if kind.is_nested() or kind in (pl.Binary, pl.Object):
            column = pl.lit(None, pl.String)
        elif kind == pl.Duration:
            column = (column.dt.total_milliseconds() / 3_600_000).cast(pl.String) + " hours"
        elif isinstance(kind, pl.Datetime):
            column = column.dt.to_string("%F %T%.3f%:z" if kind.time_zone else "%F %T%.3f")
        columns.append(column.alias(name))
    return table.with_columns(columns).write_csv().encode()
