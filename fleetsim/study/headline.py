"""The small table of a comparison, as text. The terminal, the page and the notebook all show it."""

import math

from ..analysis.budget import Part, budget, moment_words
from ..analysis.matters import notable
from ..wording import counted, figure, with_margin
from ..workers.metrics import is_share
from .promises import promises
from .result import Result


def caption(result: Result) -> str:
    settings = result._facts["settings"]
    years = settings["horizon"] / result._per_year
    span = counted(round(years, 1), "year") if years >= 1 else counted(settings["horizon"], settings["time_unit"])
    return f"{counted(settings['replications'], 'replication')} of {span}"


def headline(result: Result, brief: bool = False) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each policy. Each figure is a mean ± the half-width of its 95 % interval."""
    settings, year = result._facts["settings"], result._per_year
    window = (settings["horizon"] - settings["warmup"]) / year
    money = f" ({settings['currency']})" if settings["currency"] else ""
    means = {(row[0], row[1]): row[2:5] for row in result.summary.iter_rows()}
    changes = {(row[0], row[1]): row[2:5] for row in result.differences.iter_rows()}
    services = [metric for metric in result.totals.columns if metric.startswith("service.")]
    columns = [
        (f"Cost a year{money}", means, "cost_rate", year),
        (f"Against {result.policies[0]}", changes, "cost_rate", year),
        ("Availability", means, "availability", 1.0),
        *[("Weighted availability", means, "weighted_availability", 1.0)] * _prices_vary(result),
        *((f"{metric.partition('.')[2]} service met", means, metric, 1.0) for metric in services),
        ("Failures a year", means, "failures", 1 / window),
        (f"Mean wait ({settings['time_unit']}s)", means, "mean_wait", 1.0),
    ]
    if brief or len(result.policies) == 1:
        del columns[1]
    if settings["discount_rate"]:
        columns.insert(1, (f"Present cost{money}", means, "present_cost", 1.0))
    rows = []
    for policy in result.policies:
        cells = [policy]
        for _, source, metric, scale in columns:
            figures = [each and each * scale for each in source.get((policy, metric), (None,) * 3)]
            cells.append(with_margin(figures[0], figures[1], figures[2], percent=is_share(metric)))
        rows.append(cells)
    return ["Policy", *(column[0] for column in columns)], rows


def _prices_vary(result: Result) -> bool:
    kinds = (kind for each in result._facts["policies"].values() for kind in each["assets"].values())
    return any("downtime_cost" in kind.get("series", ()) for kind in kinds)


def payback_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each policy that invests more than the first."""
    settings = result._facts["settings"]
    money = f" ({settings['currency']})" if settings["currency"] else ""
    rows = [
        [
            policy,
            figure(investment),
            "not within the horizon" if years is None else counted(float(f"{years:.2g}"), "year"),
            with_margin(value, low, high),
        ]
        for policy, investment, years, value, low, high in result._payback.iter_rows()
    ]
    value = "Present value" if settings["discount_rate"] else "Net gain, undiscounted,"
    return ["Policy", f"Invests{money}", "Pays back in", f"{value} against {result.policies[0]}"], rows


def promise_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each policy that has a formula."""
    rows = [
        [policy, why, figure(promised, promised / 1000), with_margin(mean, low, high), f"{ratio:.2f}×"]
        for policy, promised, mean, low, high, ratio, _, why in promises(result).drop_nulls("ratio").iter_rows()
    ]
    return ["Policy", "Why they differ", "The formula promises a year", "The fleet delivers", "Ratio"], rows


def doubt_table(result: Result) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each input in doubt, where the replications are enough to rank them."""
    currency, year, ranked = result._facts["settings"]["currency"], result._per_year, result.doubt.drop_nulls()
    rows = [
        [path, f"{100 * share:.0f} %", figure(worth * year, worth * year)]
        for path, share, worth in notable(ranked).iter_rows()
    ]
    if len(ranked) > len(rows):
        rows.append([f"{len(ranked) - len(rows)} more", "0 %", "0"])
    what = "difference between the best two" if len(result.policies) > 1 else "cost"
    worth = f"Worth knowing ({f'{currency} a year'.lstrip()})"
    return ["Input in doubt", f"Explains of the {what}", worth], rows


def budget_table(result: Result, part: Part, policy: str) -> tuple[list[str], list[list[str]]]:
    """Headings, a row for each year, and one for them all."""
    settings = result._facts["settings"]
    money = f" ({settings['currency']})" if settings["currency"] else ""
    years, whole = (
        budget(result._periods, result._costs, part, each).filter(policy=policy) for each in (result._per_year, None)
    )
    rows = []
    for number, (_, year, start, end, mean, low, high) in enumerate([*years.rows(), *whole.rows() * (len(years) > 1)]):
        last = math.ceil(end / result._per_year - 0.1)
        name = "All" if number == len(years) else f"{year} to {last}" if last > year else str(year)
        digits = (high - low if low is not None else 0) / 2 or mean / 10
        span = " to ".join(moment_words(settings, each) for each in (start, end))
        rows.append([name, span, *(figure(each, digits) for each in (mean, low, high))])
    return ["Year", "Time", f"Expected cost{money}", "8 futures in 10, from", "to"], rows


def part_words(result: Result, part: Part) -> tuple[str, list[str]]:
    """What a budget is for, and what its reader must know."""
    span = " to ".join(moment_words(result._facts["settings"], each) for each in (part.start, part.end))
    remarks = {
        "The run kept its costs in whole periods, so the stretch was moved to their nearest ends.": part.moved,
        "Wages, spares on the shelf and investment are left out, as all asset types share them.": part.asset_type
        is not None,
        "This run was stored without the costs of each replication; run it again for the ranges.": result._costs
        is None,
    }
    what = "the whole fleet" if part.asset_type is None else part.asset_type
    return f"{what}, from {span}", [line for line, holds in remarks.items() if holds]
