"""What the figures rest on."""

import polars as pl

from fleetsim.analysis.facts import demand_words
from fleetsim.wording import counted

from .context import Run


def assumptions(run: Run) -> pl.DataFrame:
    settings, unit = run.settings, run.settings["time_unit"]
    engines = {each["engine"] for each in run.facts["policies"].values()}
    rows = {
        "Horizon": counted(settings["horizon"], unit),
        "Warm-up, not counted": counted(settings["warmup"], unit),
        "Start": settings["start"],
        "Discount rate": settings["discount_rate"] and f"{100 * settings['discount_rate']:g} % a year",
        "Replications": f"{settings['replications']:,}",
        "Seed": str(settings["seed"]),
        "Engine": ", ".join(sorted(engines)),
        "Versions": ", ".join(f"{name} {version}" for name, version in run.facts["versions"].items()),
        "Command": run.facts["command"],
    }
    return pl.DataFrame([row for row in rows.items() if row[1]], ["item", "value"], orient="row")


def rules(run: Run) -> pl.DataFrame:
    rows = [
        (policy, kind if name == kind else f"{kind}: {name}", part["policy"])
        for policy, facts in run.facts["policies"].items()
        for kind, each in facts["assets"].items()
        for name, part in each["components"].items()
    ]
    rows += [
        (policy, f"{kind}: service {name}", words)
        for policy, facts in run.facts["policies"].items()
        for kind, each in facts["assets"].items()
        for name, words in each.get("services", {}).items()
    ]
    rows += [
        (policy, f"{kind}: demand", demand_words(each))
        for policy, facts in run.facts["policies"].items()
        for kind, each in facts["assets"].items()
        if each["required"]
    ]
    rows.sort(key=lambda row: run.policies.index(row[0]))
    return pl.DataFrame(rows, ["policy", "component", "rule"], orient="row")


def fleet(run: Run) -> pl.DataFrame:
    rows = [
        (
            kind if name == kind else f"{kind}: {name}",
            part["law"],
            "; ".join(part[key] for key in ("failure", "standby") if key in part),
            each["count"],
        )
        for kind, each in run.facts["policies"][run.policies[0]]["assets"].items()
        for name, part in each["components"].items()
    ]
    return pl.DataFrame(rows, ["component", "law", "failure", "count"], orient="row")


def wear(run: Run) -> pl.DataFrame:
    """A run that was stored without the words has each law's name."""
    table = fleet(run)
    words = run.facts.get("assumed", {}).get("wear") or table["law"].str.extract(r"^(\w*)")
    standby = pl.col("failure").str.extract("(; .*)").fill_null("")
    return table.select("component", how_it_fails=pl.Series(words) + standby, count="count")


def work(run: Run) -> pl.DataFrame:
    rows = run.facts.get("assumed", {}).get("work", [])
    return pl.DataFrame(rows, ["component", "job", "cost", "takes", "needs"], orient="row")


def prices(run: Run) -> pl.DataFrame:
    rows = [tuple(each) for each in run.facts.get("assumed", {}).get("money_a_year", [])]
    return pl.DataFrame(rows, ["item", "cost_a_year"], orient="row")
