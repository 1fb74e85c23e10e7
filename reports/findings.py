"""The sentence with which each section of the page opens. Each is worked out from the figures."""

import polars as pl

from fleetsim.analysis.matters import what_to_find_out
from fleetsim.analysis.verdict import COST
from fleetsim.study.promises import AGREE
from fleetsim.wording import counted, listed, percentage

from . import comparison, crews, downtime, money, spares
from .context import Run

_SELDOM_BUSY = 0.25


def of_policies(run: Run) -> str:
    first, *others = run.policies
    if not others or run.result._verdict.free:
        return ""
    changes, name = run.result.differences.filter(metric=COST), run.result._terms.name
    cheaper, dearer = (len(changes.filter(each)) for each in (pl.col("high") < 0, pl.col("low") > 0))
    counts = {"surely cheaper": cheaper, "surely dearer": dearer, "too close to call": len(others) - cheaper - dearer}
    if len(others) == 1:
        words = max(counts, key=counts.__getitem__)
        return f"Against {name(first)}, {name(others[0])} is {words} on average."
    said = listed([f"{count} {'is' if count == 1 else 'are'} {words}" for words, count in counts.items() if count])
    return f"Against {name(first)}, of the {len(others)} other policies {said} on average."


def of_doubt(run: Run) -> str:
    result = run.result
    if result._verdict.free:
        return ""
    if not result._terms.in_doubt:
        return "The inputs were taken as exact, so the intervals show only luck. The true doubt is larger."
    *_, noise = result._verdict.doubt()
    return f"{what_to_find_out(result.doubt, result._verdict, result._terms)} {noise}".strip()


def of_money(run: Run) -> str:
    own = money.cost_by_kind(run).filter(policy=run.result.best).sort("cost_a_year", descending=True)
    if not (whole := float(own["cost_a_year"].sum())):
        return (
            "Nothing in this scenario has a cost."
            if run.result._verdict.free
            else f"Under {run.best} nothing was spent."
        )
    largest = [
        f"{100 * cost / whole:.0f} % on {kind}"
        for kind, cost in own.select("kind", "cost_a_year").head(3).rows()
        if cost >= whole / 100
    ]
    return f"Under {run.best} the fleet costs {run.money(whole)} a year: {listed(largest)}."


def of_downtime(run: Run) -> str:
    own = downtime.downtime(run).filter(policy=run.result.best).sort("share", descending=True)
    if not (whole := float(own["share"].sum())):
        return f"Under {run.best} no asset is ever down."
    cause, share = own.select("cause", "share").row(0)
    return (
        f"Under {run.best} an asset is down for {counted(365 * whole, 'day')} a year. "
        f"The largest cause is “{cause}”, with {100 * share / whole:.0f} % of that time."
    )


def of_crews(run: Run) -> str:
    """The bottleneck is what causes the most costly waiting. Where that has no price, it is the longest queue."""
    if not run.has("crew"):
        return ""
    own = crews.crews(run).filter(pl.col("policy") == run.result.best, pl.col("jobs_a_year") > 0)
    if own.is_empty():
        return f"Under {run.best}, no crew has any work."
    costs = crews.waiting(run).filter(policy=run.result.best)
    if len(costs) and costs["cost_a_year"][0]:
        first = costs.row(0, named=True)
        name, cost = first["waiting_for"], run.money(first["cost_a_year"], first["cost_a_year"])
        why = f"waiting for it costs about {cost} a year"
        if first["kind"] == "spare":
            return f"Under {run.best}, the bottleneck is no crew but the spare {name}: {why}."
    elif own["mean_queue"].sum():
        name, why = own.sort("mean_queue", "load")["crew"][-1], "most of the jobs that wait, wait for it"
    else:
        return f"Under {run.best}, no job waits for a crew, so none is a bottleneck."
    crew = crews.crews(run).filter(policy=run.result.best, crew=name).row(0, named=True)
    wait = counted(crew["mean_wait"], run.settings["time_unit"])
    busy = f"That crew is busy {100 * (crew['load'] or 0):.0f} % of its hours, and its jobs wait {wait} on average."
    facts = run.facts["policies"][run.result.best]["crews"][name]
    if (facts.get("shifts") or "open_by_month" in facts) and (crew["load"] or 0) < _SELDOM_BUSY:
        busy += " So it is more likely short of hours than of members."
    return f"Under {run.best}, the bottleneck is {name}: {why}. {busy}"


def of_spares(run: Run) -> str:
    if not run.has("spare"):
        return ""
    worst = spares.spares(run).filter(policy=run.result.best).sort("fill_rate").row(0, named=True)
    if worst["fill_rate"] == 1:
        return f"Under {run.best}, every job finds its spare on the shelf."
    down = counted(worst["downtime_a_year"], run.settings["time_unit"])
    return (
        f"Under {run.best}, {percentage(worst['fill_rate'])} of jobs find the spare {worst['spare']} on the shelf. "
        f"Assets stand for want of it for {down} a year in all."
    )


def of_promises(run: Run) -> str:
    table = comparison.promises(run)
    if (differing := table.filter(pl.col("why") != AGREE)).is_empty():
        return "The fleet costs what the textbook's formula promises." if len(table) else ""
    worst = differing.sort(pl.col("ratio").log().abs()).row(-1, named=True)
    return (
        f"Under {run.result._terms.name(worst['policy'])}, the fleet costs {worst['ratio']:.2f} times what the "
        f"textbook's formula promises: {worst['why']}."
    )


def of_close_up(run: Run) -> str:
    if not run.logged or (assets := run.assets_by_cost).is_empty():
        return ""
    kind, asset, cost, failures, *_ = assets.row(0)
    mean = (
        assets.filter(asset_type=kind)["total_cost"].sum()
        / run.facts["policies"][run.result.best]["assets"][kind]["count"]
    )
    compared = f" and cost {cost / mean:.2g} times the average of its type" if cost else ""
    record = f"it had {counted(failures, 'failure')}{compared}"
    return f"In {run.log_extent}, under {run.best}, the worst asset was {asset}: {record}."


def of_assumptions(run: Run) -> str:
    first = run.facts["policies"][run.policies[0]]
    assets, doubts = sum(each["count"] for each in first["assets"].values()), len(run.facts.get("uncertain", ()))
    staff = [f"{each['size']:,} in the crew {name}" for name, each in first["crews"].items()]
    crew = f", with {listed(staff)}" if staff else ", for which people are always at hand"
    doubt = f"{counted(doubts, 'input')} may be off, as shown below; the others are" if doubts else "Every input is"
    return f"The figures are for {counted(assets, 'asset')}{crew}. {doubt} taken as exact."
