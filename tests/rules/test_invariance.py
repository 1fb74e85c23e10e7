"""Ways of writing one fleet that must give the same figures, and figures that must agree. On generated scenarios."""

import copy
import math
import random
import re

import fastexcel
import generated
import polars as pl
import pytest
from generated import ASSET_KEYS, scenario_for, seeds
from polars.testing import assert_frame_equal

import fleetsim
from fleetsim.analysis.exact import exact
from fleetsim.formula import NotExact

SEEDS = seeds(40)
TASKS = ("inspect", "repair", "replace", "corrective")


def totals_of(scenario, **options):
    return fleetsim.run(scenario, engine="compiled", log=0, replications=2, **options).totals


def assert_alike(one, other, *but):
    assert_frame_equal(one.drop(*but), other.drop(*but), rel_tol=1e-5, abs_tol=1e-6)


def components_of(scenario):
    """(the type's table, the component's, its policy's)."""
    for name, kind in scenario["assets"].items():
        rule = scenario["policies"]["p"][name]
        for part, table in kind.get("components", {name: kind}).items():
            yield kind, table, rule.get("components", {}).get(part, rule)


def scale(table, factor, *keys):
    table.update({key: table[key] * factor for key in keys if isinstance(table.get(key), int | float)})


def stretched_law(law, factor):
    """The same law on a time scale that is `factor` times as long. A plain number is a time."""
    if not isinstance(law, dict):
        return law * factor
    law, kind = copy.deepcopy(law), law["kind"]
    if kind == "lognormal":
        law["mu"] += math.log(factor)
    elif kind == "markov":
        law["mean_sojourn"] = [each * factor for each in law["mean_sojourn"]]
    elif kind == "markov_steps":
        law["step"] = factor
    elif kind == "random_slope":
        law["slope"]["scale"] /= factor ** law["power"]
    elif kind in ("wiener", "bessel"):
        law |= {"drift": law["drift"] / factor, "sigma": law.get("sigma", 1) / factor**0.5}
    elif "limit" not in law:
        scale(law, factor, "life", "mean", "scale")
    scale(law, 1 / factor, "rate", "growth", "shape_rate")
    return law


def stretch_running_times(table, rule, factor):
    table["law"] = stretched_law(table["law"], factor)
    scale(table, factor, "age")
    scale(rule, factor, "age")
    for task in TASKS if "limit" not in table["law"] else ():
        if isinstance(cost := table[task]["cost"], dict):
            scale(cost, factor ** -cost.get("power", 1), "per_unit")


def unshared(scenario):
    """No table stands in two places, so each can be changed once."""
    if isinstance(scenario, dict):
        return {key: unshared(each) for key, each in scenario.items()}
    return [*map(unshared, scenario)] if isinstance(scenario, list) else scenario


def without_plans(scenario):
    """Plans that tie in cost are told apart by rounding, so they differ with the unit."""
    rules = scenario["policies"]["p"]
    rules |= {name: {"kind": "run_to_failure"} for name, rule in rules.items() if rule.get("kind") == "mip_plan"}
    return unshared(scenario)


@pytest.mark.parametrize("seed", SEEDS)
def test_another_time_unit_changes_no_figure(seed):
    days = without_plans(scenario_for(seed))
    hours = unshared(days) | {"time_unit": "hour"}
    scale(hours, 24, "horizon", "warmup")
    hours["environments"]["load"]["step"] = 24
    for crew in hours["crews"].values():
        crew |= {"travel": stretched_law(crew["travel"], 24), "cost": crew["cost"] / 24}
    for spare in hours["spares"].values():
        spare |= {"lead_time": stretched_law(spare["lead_time"], 24), "holding_cost": spare["holding_cost"] / 24}
    for kind in hours["assets"].values():
        scale(kind, 1 / 24, "downtime_cost", "shortfall_cost")
    for _, table, rule in components_of(hours):
        stretch_running_times(table, rule, 24)
        scale(rule, 24, "within", "interval", "first")
        if isinstance(rule.get("interval"), dict):
            rule["interval"] |= {"longest": 24 * rule["interval"]["longest"], "shortest": 24}
        for task in TASKS:
            table[task]["duration"] = stretched_law(table[task]["duration"], 24)
    in_days = totals_of(hours).with_columns(pl.col("cost_rate") * 24, pl.col("mean_wait", "uptime_per_cost") / 24)
    assert_alike(totals_of(days), in_days)


@pytest.mark.parametrize("seed", SEEDS)
def test_usage_with_every_running_time_scaled_changes_no_figure(seed):
    plain = without_plans(scenario_for(seed))
    busy, factor = unshared(plain), random.Random(seed).choice([0.7, 1.3, 3])
    for kind in busy["assets"].values():
        kind["usage"] = kind.get("usage", 1) * factor
    for _, table, rule in components_of(busy):
        stretch_running_times(table, rule, factor)
        # This law moves with the calendar, and usage scales its steps.
        scale(table["law"], 1 / factor, "up", "down")
    assert_alike(totals_of(plain), totals_of(busy))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_free_instant_repair_that_keeps_everything_changes_no_figure(seed):
    plain = without_plans(scenario_for(seed))
    for name, kind in plain["assets"].items():
        # Such a repair is still an occasion, and still finds a hidden failure.
        kind["occasion_cost"] = 0
        plain["policies"]["p"][name] = {"kind": "run_to_failure"}
    for _, table, _ in components_of(plain):
        table |= {"failure": "evident", "repair": {"stops": seed % 2 == 0}}
    repaired = unshared(plain)
    for name in plain["assets"]:
        repaired["policies"]["p"][name] = {
            "kind": "kijima_repair",
            "interval": 2.8,
            "keep": 1,
            "kijima": 1 + seed % 3 % 2,
        }
    assert totals_of(repaired)["preventive"].min() > 0
    assert_alike(totals_of(plain), totals_of(repaired), "preventive")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_value_in_the_register_or_on_the_type_changes_no_figure(seed, tmp_path):
    on_type = unshared(scenario_for(seed))
    listed = unshared(on_type)
    for name, kind in listed["assets"].items():
        columns = {key: kind.pop(key) for key in ("usage", "priority") if key in kind}
        register = kind["register"] = {"file": str(tmp_path / f"{name}.csv")}
        for part, table in kind.get("components", {name: kind}).items():
            for key in {"age", "grade", "reading"} & table.keys():
                columns[f"{part} {key}"] = table.pop(key)
                register.setdefault(key, {})[part] = f"{part} {key}"
        ids = [f"{name}-{number + 1}" for number in range(kind.pop("count"))]
        pl.DataFrame({"id": ids, **columns}).write_csv(register["file"])
    assert_alike(totals_of(on_type), totals_of(listed))


def textbook_fleet(seed):
    """One component that nobody waits for, drawn until a formula answers for it."""
    pick = random.Random(seed)
    while True:
        scenario = scenario_for(pick.randrange(10**9))
        name, kind = next(iter(scenario["assets"].items()))
        table, one_life = generated._component(pick, []), pick.random() < 0.2
        for task in TASKS:
            table[task].pop("spare", None)
            table[task] |= {"duration": 0} if task == "inspect" or pick.random() < 0.6 else {}
        asset = {key: kind[key] for key in ASSET_KEYS if key in kind and key != "lives"} | table | {"count": 20}
        scenario |= {"assets": {name: asset}, "policies": {"p": {name: generated._policy(pick, table["law"])}}}
        scenario |= {"horizon": 25, "warmup": 0} if one_life else {"horizon": 3000, "warmup": 200}
        asset |= {"lives": 1, "count": 500} if one_life else {}
        try:
            return scenario, exact(fleetsim.load(scenario)._alternatives["p"])
        except NotExact:
            continue


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_agrees_with_run_wherever_it_answers(seed):
    scenario, figures = textbook_fleet(seed)
    result = fleetsim.run(scenario, engine="compiled", log=0, replications=12)
    for metric in {"cost_rate", "total_cost", "availability"} & figures.keys():
        mean, low, high = result.summary.filter(metric=metric).select("mean", "low", "high").row(0)
        # A cycle that the window cuts is at most 30 of its 2,800 days.
        assert mean == pytest.approx(figures[metric], abs=high - low + 0.005 * figures[metric])


def number(text):
    """A printed figure, and half of its last digit."""
    digits = re.match(r"-?[\d,]+\.?\d*", text).group().replace(",", "")
    return float(digits), 0.5 * 10 ** -(
        len(digits.partition(".")[2]) if "." in digits else len(digits.rstrip("0")) - len(digits)
    )


@pytest.mark.parametrize("seed", seeds(8))
def test_the_json_the_page_and_the_workbook_agree(seed, tmp_path):
    scenario = without_plans(scenario_for(seed))
    result = fleetsim.run(scenario, replications=6, out="out")
    result.write_workbook(tmp_path / "book.xlsx")
    figures, book = result.to_dict()["policies"]["p"], fastexcel.read_excel(tmp_path / "book.xlsx")

    def sheet(name):
        return pl.DataFrame(book.load_sheet(name)).to_dicts() if name in book.sheet_names else []

    def in_json(metric, factor=1):
        return pytest.approx(figures[metric]["mean"] * factor)

    assert all(row["Mean"] == in_json(row["Metric"]) for row in sheet("summary") if row["Mean"] is not None)
    assert all(row["Load"] == in_json(f"utilization.{row['Crew']}") for row in sheet("crews"))
    assert all(row["Fill rate"] == in_json(f"fill_rate.{row['Spare']}") for row in sheet("spares"))
    assert sum(row["Cost a year"] for row in sheet("cost_by_kind")) == in_json("cost_rate", 365)
    assert 1 - sum(row["Share"] for row in sheet("downtime")) == in_json("availability")
    jobs = sum(row["Jobs a year"] for row in sheet("crews")) or 1
    assert sum(row["Mean wait (days)"] * row["Jobs a year"] for row in sheet("crews")) / jobs == in_json("mean_wait")

    page = (tmp_path / "out" / "report.html").read_text()
    headings, cells = (
        re.findall(f'<{tag} class="figure".*?>(.*?)</', page.partition("</table>")[0]) for tag in ("th", "td")
    )
    cost, availability, wait = cells[0], cells[headings.index("Availability")], cells[-1]
    for text, metric, factor in ((cost, "cost_rate", 365), (availability, "availability", 100), (wait, "mean_wait", 1)):
        printed, half_a_digit = number(text)
        assert printed == pytest.approx(figures[metric]["mean"] * factor, abs=half_a_digit)
    about = re.search(r"to cost about ([\d,.]+)( million)?", page)
    assert float(about[1].replace(",", "")) * (1e6 if about[2] else 1) == pytest.approx(
        figures["cost_rate"]["mean"] * 365, rel=0.05
    )
