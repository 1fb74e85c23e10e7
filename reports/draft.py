"""A commented scenario from a fit. Every figure that the records did not give is marked as assumed."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from fleetsim import Fit, InputError, limits, plugins
from fleetsim.files import replacing, write_text
from fleetsim.fitting.result import rounded
from fleetsim.folders.outputs import make_way
from fleetsim.laws.survey import mean_life
from fleetsim.scenario.document import inline, join_path
from fleetsim.units import TICKS

from .exports import inert
from .textbook import Prices, best_age

_UNITS = ("hour", "day", "week", "month", "year")
_PLANNED_COST, _DEARER, _LIVES = 1000.0, 5, 5
_CURRENCIES = {"$": "$", "€": "EUR", "£": "GBP", "¥": "¥", "₹": "INR"}
_CREW = """
# Assumed: no job waits. To see the queues, remove the # below, and add crew = "mechanics" to each task.
# [crews.mechanics]
# size = 2
# cost = "45 per hour"
"""


def _one_line(comment: str) -> str:
    """A comment stays on its line, whatever a name in it holds."""
    return "".join(each if each.isprintable() else " " for each in comment)


def _line(key: str, value: Any, why: str) -> str:
    return f"{key} = {inline(rounded(value))}".ljust(32) + f"  # {_one_line(why)}"


class _Part:
    """One component: a fit, with the prices of its work."""

    def __init__(self, fit: Fit, unit: str) -> None:
        self.fit, self.unit, self.work = fit, unit, fit._today.work()
        self.keys = dict(fit.law)
        if fit.law["kind"] in ("wiener", "gamma_process"):
            if "limit" not in self.keys:
                raise InputError("--scenario needs the reading at which it fails; give --limit")
            if self.keys["limit"] > fit._today.offset:
                self.keys["limit"] -= fit._today.offset
        keys = {key: tuple(each) if isinstance(each, list) else each for key, each in self.keys.items()}
        self.law = plugins.find("laws", str(keys.pop("kind")))(**keys)
        self.life = mean_life(self.law)

    def cost(self, task: str) -> tuple[float, str]:
        if known := self.work.get((task, "cost")):
            return rounded(known.value, 4), f"the mean of {known.jobs:,} in the records"
        if task == "corrective":
            return rounded(_DEARER * self.cost("replace")[0], 4), f"assumed: {_DEARER} times a planned replacement"
        if known := self.work.get(("corrective", "cost")):
            return rounded(known.value / _DEARER, 4), "assumed: a fifth of a failure"
        return _PLANNED_COST, "assumed"

    def duration(self, task: str) -> tuple[float, Any, str]:
        """In the scenario's unit, as it is written, and why."""
        if not (known := self.work.get((task, "duration"))):
            return 0.0, 0, "assumed"
        own = known.unit if known.unit in TICKS else self.unit
        why = f"the mean of {known.jobs:,} in the records"
        if known.unit_assumed:
            why += f"; that they are in {own}s is assumed"
        return known.value * TICKS[own] / TICKS[self.unit], f"{rounded(known.value, 3):g} {own}s", why

    def best_age(self) -> float | None:
        costs, times = ([find(each)[0] for each in ("replace", "corrective")] for find in (self.cost, self.duration))
        age = best_age(self.law, self.life, self.fit.keep or 0.0, self.fit.kijima or 2, Prices(*costs, *times))
        return age and rounded(age, 3)

    def lines(self) -> Iterator[str]:
        fit = self.fit
        why = f"fitted to {fit.basis}"
        if "limit" in self.keys:
            why += "; its limit is assumed, from --limit"
        if self.keys != fit.law:
            why += f", less the {fit._today.offset:.4g} that a new asset reads"
        yield _line("law", self.keys, why)
        for task in ("replace", "corrective", "inspect"):
            if task != "inspect" or (task, "cost") in self.work:
                yield _line(f"{task}.cost", *self.cost(task))
                yield _line(f"{task}.duration", *self.duration(task)[1:])
        estimated = "keep" in fit.parameters["parameter"]
        yield _line("corrective.keep", fit.keep or 0, "fitted" if estimated else "assumed, as in the fit; 0 is as new")
        if fit.keep:
            yield _line("corrective.kijima", fit.kijima, "assumed, as in the fit")


def write_draft(fit: Fit, path: Path, overwrite: bool) -> None:
    today, unit, name = fit._today, _time_unit(fit), fit._asset_name
    if (today.modes or today.left_out) and not fit.groups:
        raise InputError("--scenario has no law for any group; leave out --by")
    parts = {key: _Part(each, unit) for key, each in fit.groups.items() or [(name, fit)]}
    types = {name: parts} if today.modes else {_type_name(key): {"": part} for key, part in parts.items()}
    register = path.with_name(f"{path.stem}-assets.csv")
    fleets = {kind: _fleet(own) for kind, own in types.items()}
    lines = [*_top(fit, unit, list(parts.values()), sum(map(len, fleets.values()))), _CREW]
    for kind, own in types.items():
        lines += _asset_type(fit, kind, own, fleets[kind], register.name, len(types) > 1)
    lines += [*_policies(types), *_doubts(types)]
    listed = [
        each.with_columns(type=pl.lit(kind)) if len(types) > 1 else each for kind, each in fleets.items() if len(each)
    ]
    make_way([path, register] if listed else [path], overwrite, [today.source])
    if listed:
        with replacing(register) as draft:
            draft.write_bytes(inert(pl.concat(listed)).write_csv(float_scientific=False).encode("utf-8-sig"))
    write_text(path, "\n".join(lines) + "\n")


def _type_name(group: str) -> str:
    """These two are keys of a policy."""
    return f"{group} assets" if group in ("like", "set") else group


def _time_unit(fit: Fit) -> str:
    if fit._unit and fit._unit not in _UNITS:
        raise InputError(f"a scenario cannot count in {fit._unit}s; fit with --unit hour")
    counts = fit._summary.counts
    return fit._unit or ("hour" if counts["time_watched"] > 3000 * max(counts["failures"], counts["assets"]) else "day")


def _top(fit: Fit, unit: str, parts: list[_Part], assets: int) -> Iterator[str]:
    today, year = fit._today, TICKS["year"] / TICKS[unit]
    yield (
        f"# A draft from {inline(today.source.name)}. Change each figure that is marked as assumed: "
        "the verdict rests on them."
    )
    for name in today.left_out:
        yield f"# No law could be fitted for {inline(name)}, so it is left out."
    for warning in fit.warnings:
        yield f"# The fit warned: {_one_line(warning.removeprefix(f'{today.source}: '))}"
    yield "format = 1"
    if fit._unit:
        yield _line("time_unit", unit, "that of the records")
    else:
        yield _line("time_unit", unit, f"assumed: one {unit} is the unit of the records; fit with --unit to settle it")
    if today.date:
        yield _line("start", today.date, "the end of the records")
    life = min(each.life for each in parts) if today.modes else max(each.life for each in parts)
    if fit._unit:
        horizon = min(max(_LIVES * life, min(year, 1000 * life)), 100 * year)
    else:
        horizon = min(_LIVES * life, 5000 * year)
    years = math.ceil(horizon / year) if horizon > year / 2 else 0
    yield _line("horizon", f"{years} years" if years else rounded(horizon, 2), "assumed")
    yield _line("replications", 1000 if assets <= 5000 else 200, "assumed to be enough to show the doubt")
    units = {each.unit for part in parts for (_, key), each in part.work.items() if key == "cost" and each.unit}
    if len(units) == 1 and len(sign := units.pop()) <= 3:
        yield _line("currency", _CURRENCIES.get(sign, sign.upper()), "that of the records")


def _fleet(parts: Mapping[str, _Part]) -> pl.DataFrame:
    """A row for each asset in service: its `id`, and each part's age."""
    fleets = {name: each.fit._today.fleet() for name, each in parts.items()}
    if len({tuple(each["asset"]) for each in fleets.values()}) > 1:
        # Parts with rows of their own: an asset may lack one, which then starts new.
        assets = pl.concat(each.select("asset", "weight") for each in fleets.values()).unique(
            "asset", maintain_order=True
        )
        ages_of = {name: each.select("asset", "age").unique("asset", keep="last") for name, each in fleets.items()}
        fleets = {
            name: assets.join(each, on="asset", how="left", maintain_order="left") for name, each in ages_of.items()
        }
    first = next(iter(fleets.values()))
    if first["weight"].sum() * len(parts) > limits.COMPONENTS:
        raise InputError(
            f"the fleet is past the limit of {limits.COMPONENTS:,} components; choose some of it with --where"
        )
    ages = {f"age of {name}" if name else "age": each["age"].round_sig_figs(7) for name, each in fleets.items()}
    frame = first.drop("age").with_columns(**ages).with_columns(copy=pl.int_ranges(pl.col("weight").cast(pl.Int64)))
    frame = frame.explode("copy")
    number = pl.int_range(1, pl.len() + 1).over("asset")
    ids = pl.when(pl.col("asset").is_duplicated()).then(pl.format("{}-{}", "asset", number)).otherwise("asset")
    return frame.select(ids.alias("id"), *ages, *(each for each in ("grade", "reading") if each in frame.columns))


def _asset_type(
    fit: Fit, kind: str, parts: Mapping[str, _Part], fleet: pl.DataFrame, file: str, several: bool
) -> Iterator[str]:
    today, place = fit._today, join_path("assets", kind)
    yield f"[{place}]"
    if fleet.is_empty():
        count = int(next(iter(parts.values())).fit._summary.counts["assets"])
        yield _line("count", count, "assumed: as many as in the records, all new, since none is still in service there")
    else:
        register: dict[str, Any] = {"file": file, "age_unit": next(iter(parts.values())).unit, "decimal": "point"}
        why = f"{len(fleet):,} at the end of the records; assumed: those not retired or removed there still run"
        if today.modes:
            register["age"] = {name: f"age of {name}" for name in parts}
        if several:
            register["where"] = {"type": inert(pl.DataFrame([[kind]])).item()}
        if fleet.null_count().sum_horizontal().item():
            register["blank"] = "default"
            why += ", and a blank cell means as new"
        yield _line("register", register, why)
    yield _line("usage", 1, "assumed: running time for each unit of calendar time")
    yield _line("downtime_cost", 0, 'assumed; write it as "500 per day"')
    if today.modes and not today.parts:
        yield "# Assumed: a failure renews only its own component here, though in the fit it renewed the whole asset."
    for name, part in parts.items():
        if today.modes:
            yield f"\n[{place}.{join_path('components', name)}]"
        yield from part.lines()
    yield ""


def _inside(component: str) -> tuple[str, ...]:
    """The path from an asset type's table to a component's. One with no name has the type's own."""
    return ("components", component) if component else ()


def _policies(types: Mapping[str, Mapping[str, _Part]]) -> Iterator[str]:
    ages = {(kind, name): part.best_age() for kind, own in types.items() for name, part in own.items()}
    for kind in types:
        yield f'[{join_path("policies", "run_to_failure", kind)}]\nkind = "run_to_failure"\n'
    for (kind, name), age in ages.items():
        yield f"[{join_path('policies', 'by_age', kind, *_inside(name))}]"
        if age:
            yield 'kind = "age_replacement"'
            yield _line("age", age, "the textbook's best for one asset, at the costs above, assumed ones too")
        elif any(ages.values()):
            yield _line("kind", "run_to_failure", "by the textbook no age pays, at the costs above")
        else:
            yield 'kind = "age_replacement"'
            yield _line(
                "age", rounded(types[kind][name].life, 3), "assumed: the mean life; by the textbook no age pays"
            )
        yield ""


def _doubts(types: Mapping[str, Mapping[str, _Part]]) -> Iterator[str]:
    places = {("assets", kind, *_inside(name)): part for kind, own in types.items() for name, part in own.items()}
    first, part = next(iter(places.items()))
    cost = part.cost("corrective")[0]
    example = inline(rounded({"low": cost / 2, "high": 2 * cost}))
    yield "[uncertain]\n# Only the law is in doubt so far. Give each unsure figure its 5 % and 95 % points, as here:"
    yield _one_line(f"# {join_path(join_path(*first, 'corrective', 'cost'))} = {example}")
    for place, each in places.items():
        yield from ("", *each.fit._doubt_lines(*place))
