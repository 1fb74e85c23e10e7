"""The first screen: what to do, what that saves, and how sure it is."""

import polars as pl

from fleetsim.analysis.verdict import COST, chance_words
from fleetsim.wording import capital, figure, listed, percentage, rough

from . import money
from .context import Run
from .policies import what_it_is

_TOO_FEW_FUTURES, _NOTABLE = 10, 0.05
"""A kind of cost is named if it moves by this share of the one that moves most."""


def advice(run: Run) -> str:
    verdict, name = run.result._verdict, run.result._terms.name
    if verdict.free:
        return verdict.lines()[0]
    if not verdict.against:
        cost = run.result._samples[verdict.best].estimate(COST)
        amount = run.money(cost.mean * run.per_year, _spread(run) or cost.margin * run.per_year)
        return f"Expect {run.best} to cost about {amount} a year."
    if verdict.against in verdict.rivals:
        return f"Keep {name(verdict.first)} for now: no other policy is surely cheaper."
    saving, against = verdict.saving(verdict.against), name(verdict.against)
    amount = run.money(saving.mean * run.per_year, _spread(run) or saving.margin * run.per_year)
    share = 100 * saving.mean / run.result._samples[verdict.against].mean(COST)
    amount = f"about {amount} a year ({share:.{0 if share >= 9.5 else 1 if share >= 0.1 else 2}f} %)"
    if verdict.discounted():
        return f"{run.best} saves {amount} against {against}, but is not the cheapest once costs are discounted."
    if verdict.best == verdict.first:
        return f"Keep {run.best}: it saves {amount} against the next best, {against}."
    choice = f"{run.best}, or one as cheap" if verdict.rivals else run.best
    return f"Choose {choice}: it saves {amount} against {against}."


def _advised(run: Run) -> tuple[str, str | None]:
    """The policy that the advice is for, and the one that it is compared with."""
    verdict = run.result._verdict
    if verdict.against == verdict.first and verdict.against in verdict.rivals:
        return verdict.first, verdict.best
    return verdict.best, verdict.against


def _spread(run: Run) -> float:
    """Half the range over futures, where the inputs are in doubt."""
    low, _, high = run.result._verdict.futures()
    return (high - low) / 2 * run.per_year * run.result._terms.in_doubt


def points(run: Run) -> list[tuple[str, str]]:
    """Each has a heading, and a sentence or two."""
    verdict = run.result._verdict
    priced = not verdict.free
    every = {
        "How sure": _sureness(run) if priced else "",
        "Bear in mind": " ".join(filter(None, (verdict.discounted(), _shorter_lives(run)))) if priced else "",
        "What it is": what_it_is(run, _advised(run)[0]) if priced else "",
        "Where the saving comes from": _sources(run) if priced else "",
        "What it does to service": _service(run),
        "The runner-up": _runner_up(run) if priced else "",
    }
    return [(heading, text) for heading, text in every.items() if text]


def _sureness(run: Run) -> str:
    verdict, terms = run.result._verdict, run.result._terms
    own = run.result._samples[verdict.best]
    found = verdict.saving(verdict.against) if verdict.against else own.estimate(COST)
    what = "the saving" if verdict.against else "the cost"
    if verdict.against in verdict.rivals:
        what = f"the saving of {run.best} against {terms.name(verdict.against)}"

    def between(low: float, high: float) -> str:
        low, high, margin = (each * run.per_year for each in (low, high, (high - low) / 2))
        ends = [rough(each, margin) for each in (low, high)]
        ends = ends if ends[0] != ends[1] else [figure(each, margin) for each in (low, high)]
        loss = " (below 0 is a loss)" if low < 0 else ""
        return f"between {ends[0]} and {terms.money(ends[1])} a year{loss}"

    if terms.in_doubt and len(own) >= _TOO_FEW_FUTURES:
        low, _, high = verdict.futures()
        said = f"In 8 futures of 10, {what} lies {between(low, high)}."
        if verdict.against:
            cheaper = (run.result._samples[verdict.against].values[COST] > own.values[COST]).mean()
            said += f" It is the cheaper in {chance_words(float(cheaper))} of futures"
            if len(run.policies) > 2:
                said += f", and the cheapest of all in {chance_words(verdict.chances[verdict.best])}"
            said += "."
    elif terms.in_doubt:
        said = next(verdict.doubt())
    elif found.high > found.low:
        said = f"We are 95 % sure that {what} is {between(found.low, found.high)}, if the inputs are exact."
    elif len(own) > 1:
        said = f"All {len(own):,} replications agree on {what}, but the inputs were taken as exact."
    else:
        said = "One replication shows no spread, and the inputs were taken as exact."
    return f"{verdict.unsettled} {said}".strip()


def _shorter_lives(run: Run) -> str:
    """Where assets leave the fleet, a policy may be cheap because they leave soon."""
    times = run.periods.filter(measure="asset_time").group_by("policy").agg(pl.col("value").sum())
    share = {
        policy: time / run.window / sum(each["count"] for each in run.facts["policies"][policy]["assets"].values())
        for policy, time in times.iter_rows()
    }
    longest, best = max(run.policies, key=share.__getitem__), run.result.best
    if share[longest] <= 1.02 * share[best]:
        return ""
    value = run.metric("uptime_per_cost").drop_nulls("mean").sort("mean")["policy"]
    name = run.result._terms.name
    most = f" {name(value[-1])} gives the most time up for its cost." if len(value) else ""
    longer = 100 * (share[longest] / share[best] - 1)
    return f"Assets leave this fleet, and stay {longer:.0f} % longer under {name(longest)}.{most}"


def _sources(run: Run) -> str:
    verdict = run.result._verdict
    kinds = money.saving_by_kind(run)
    if kinds.is_empty() or verdict.against in verdict.rivals:
        return ""
    kinds = kinds.filter(pl.col("saving_a_year").abs() >= _NOTABLE * pl.col("saving_a_year").abs().max())

    def amounts(rows: pl.DataFrame, way: str) -> str:
        return listed([f"{rough(abs(each), abs(each))} {way} on {kind}" for kind, each in rows.iter_rows()])

    less, more = kinds.filter(pl.col("saving_a_year") > 0).head(2), kinds.filter(pl.col("saving_a_year") < 0).tail(1)
    return f"Each year it spends {amounts(less, 'less')}" + (f", and {amounts(more, 'more')}." if len(more) else ".")


def _service(run: Run) -> str:
    (advised, against), samples = _advised(run), run.result._samples
    own, other = samples[advised], samples[against] if against else None
    subjects = {"availability": "availability"} | {
        metric: f"the share of time with enough up ({metric.partition('.')[2]})"
        for metric in own.values
        if metric.startswith("service.")
    }
    said = []
    for metric, subject in subjects.items():
        if (level := own.mean(metric)) != level:
            continue
        levels = [level, other.mean(metric) if other else level]
        nearest = min((1 - each for each in levels if 1e-9 < 1 - each < 0.01), default=None)
        now, before = (percentage(each, nearest) for each in levels)
        if not (other and against):
            said.append(f"{subject} is {now}")
        elif now == before:
            said.append(f"{subject} is {now} either way")
        else:
            change = own.estimate(metric, other)
            luck = "" if change.low > 0 or change.high < 0 else ", though the gap may be luck"
            said.append(f"{subject} is {now}, against {before} under {run.result._terms.name(against)}{luck}")
    return capital("; ".join(said) + ".") if said else ""


def _runner_up(run: Run) -> str:
    verdict = run.result._verdict
    others = [each for each in verdict.others if each != verdict.against]
    if not others or verdict.against in verdict.rivals:
        return ""
    gap = verdict.saving(others[0])
    amount = run.money(gap.mean * run.per_year, gap.margin * run.per_year)
    name = run.result._terms.name
    after = f"{name(verdict.others[0])} is the next best. After it, " if others[0] != verdict.others[0] else ""
    return f"{after}{name(others[0])} costs about {amount} a year more than {run.best}."
