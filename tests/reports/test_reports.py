import csv
import datetime as dt
import json
import re
import zipfile
from functools import cache

import fastexcel
import polars as pl
import pytest
from edge_cases import EDGE_CASES, NAMES

import fleetsim
from fleetsim.wording import figure, with_margin
from fleetsim_reports import excerpt
from fleetsim_reports.catalogue import EXHIBITS


@cache
def result_of(case):
    return fleetsim.run(**EDGE_CASES[case])


@cache
def busy():
    """One replication, so that the means are the log's own sums."""
    changes = {"horizon": "5.5 years", "warmup": "1.2 years", "crews.bays.cost": 9, "assets.bus.ownership_cost": 40}
    return fleetsim.run("bus-depot", replications=1, set=changes)


def per_policy(table, column, **where):
    return dict(
        table.filter(**where or {"policy": pl.col("policy")}).group_by("policy").agg(pl.col(column).sum()).rows()
    )


@pytest.mark.parametrize("table", ["cost_by_kind", "cost_by_asset_type", "cost_by_year", "present_cost"])
def test_money_adds_up_to_the_totals_and_the_log(table):
    result = busy()
    totals = per_policy(result.totals, "total_cost")
    assert per_policy(result.table(table), "total_cost") == pytest.approx(totals)
    assert per_policy(result.events(), "cost") == pytest.approx(totals)


def test_each_kind_of_cost_and_each_year_is_in_the_log():
    result = busy()
    kinds, log = result.table("cost_by_kind"), result.events()
    for kind, where in {
        "corrective work": {"event": "start", "task": "corrective"},
        "planned replacements": {"event": "start", "task": "replace"},
        "services": {"event": "start", "task": "service"},
        "wages": {"event": "wages"},
        "salaries and standing charges": {"event": "salary"},
        "hours paid for": {"event": "rate"},
        "ownership": {"event": "ownership"},
        "holding spares": {"event": "holding"},
        "shortfall": {"event": "shortfall"},
        "rebuilding parts": {"event": "start", "task": "rebuild"},
        "scrapped parts": {"event": "scrapped"},
    }.items():
        assert per_policy(kinds, "total_cost", kind=kind) == pytest.approx(per_policy(log, "cost", **where))
    assert per_policy(kinds, "total_cost", kind="investment")["another_bay"] == 180_000
    years = result.table("cost_by_year").filter(policy="today")
    assert years["start"].to_list() == [1.2 * 365, 730, 1095, 1460, 1825]


def test_the_other_tables_agree_with_the_totals():
    result = busy()
    totals, years, log = result.totals, 4.3, result.events()

    def check(table, column, metric, scale=1.0, **where):
        found = {policy: value * scale for policy, value in per_policy(result.table(table), column, **where).items()}
        assert found == pytest.approx(per_policy(totals, metric))

    totals = totals.with_columns(
        down=1 - pl.col("availability"), saving=pl.col("cost_rate") - pl.col("cost_rate").first()
    )
    check("downtime", "share", "down")
    check("availability", "mean", "availability")
    check("asset_types", "availability", "availability")
    check("asset_types", "failures_a_year", "failures", years)
    check("asset_types", "planned_jobs_a_year", "preventive", years)
    check("cost_against_availability", "cost_a_year", "total_cost", years)
    check("present_cost", "present_cost", "present_cost")
    check("service", "time_met", "service.bus")
    check("asset_types", "services_a_year", "services", years)
    check("crews", "load", "utilization.mechanics", crew="mechanics")
    check("spares", "fill_rate", "fill_rate.gearbox")
    assert result.table("differences")["mean"].to_list() == pytest.approx(list(totals["saving"][1:] * 365))
    waits = log.filter(pl.col("event").is_in(["taken", "still_waiting"]), "counted").drop_nulls("way")
    assert per_policy(result.table("waits"), "jobs") == dict(waits.group_by("policy").len().rows())
    for policy, crew, jobs, wait in result.table("crews").select("policy", "crew", "jobs_a_year", "mean_wait").rows():
        own = waits.filter(pl.col("way").str.contains(crew), policy=policy)["value"]
        assert (jobs * years, wait) == pytest.approx((len(own), own.mean() or 0))
    for table, column, whole in (("crew_queue", "mean_queue", "crews"), ("stock", "mean_on_shelf", "spares")):
        weighted = result.table(table).with_columns(pl.col(column) * (pl.col("end") - pl.col("start")) / (365 * years))
        assert per_policy(weighted, column) == pytest.approx(per_policy(result.table(whole), column))
    assert per_policy(result.table("overdue"), "jobs_dropped") == per_policy(
        log.with_columns(pl.col("counted") & (pl.col("event") == "dropped")), "counted"
    )
    for asset, cost in result.table("costliest_assets").select("asset", "total_cost").rows():
        assert cost == pytest.approx(log.filter(policy=result.best, asset=asset)["cost"].sum())


def test_spread_and_promises_agree_with_the_summary():
    result = result_of("twelve_policies")
    rates = result.summary.filter(metric="cost_rate")
    assert result.table("spread")["p90"].to_list() == pytest.approx(list(rates["p90"] * 365))
    assert result.table("promises")["delivered"].to_list() == pytest.approx(list(rates["mean"] * 365))


def test_every_table_and_chart_is_one_call():
    result = result_of("names")
    drawn = [name for name, each in EXHIBITS.items() if each.draw and not result.table(name).is_empty()]
    assert len(drawn) >= 15
    for name in ("differences", "wear_paths", "crew_load"):
        assert result.chart(name).to_dict()["$schema"]
    with pytest.raises(fleetsim.InputError, match=r"choose from .*cost_by_kind"):
        result.table("nonsense")


def test_a_policy_keeps_its_colour():
    result = result_of("twelve_policies")
    scales = {
        json.dumps(scale)
        for name in ("differences", "crews", "cost_by_year", "costliest_assets")
        for scale in re.findall(
            r'"color": \{"field": "policy".*?"scale": (\{.*?\})', result.chart(name).to_json(indent=None)
        )
    }
    assert len(scales) == 1
    assert len(set(re.findall("#[0-9A-F]{6}", scales.pop()))) == 12


@pytest.mark.parametrize("case", EDGE_CASES)
@pytest.mark.slow
def test_edge_cases_give_a_page_and_a_workbook(case, tmp_path):
    result = result_of(case)
    result.write_report(tmp_path / "page.html")
    result.write_workbook(tmp_path / "book.xlsx")
    text = re.sub(r"<script.*?</script>|<style.*?</style>", "", (tmp_path / "page.html").read_text(), flags=re.DOTALL)
    assert not re.search(r"\b(nan|inf|None|null)\b|alert\(1\)<", text)
    assert "Assumptions" in text
    assert "replications" in fastexcel.read_excel(tmp_path / "book.xlsx").sheet_names
    json.dumps(result.to_dict(), allow_nan=False)


def test_names_stay_text_everywhere(cli, tmp_path):
    fleetsim.run(**EDGE_CASES["names"], out="out")
    done = cli("report", "out", "--xlsx", "--csv")
    assert all(name in done.out for name in NAMES[:3])
    assert "[bold]" in done.out
    assert "\x1b" not in done.out + done.err
    assert (
        "<script>alert" not in (tmp_path / "out" / "report.html").read_text() + fleetsim.open_run("out")._repr_html_()
    )
    with zipfile.ZipFile(tmp_path / "out" / "report.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    sheet = pl.DataFrame(fastexcel.read_excel(tmp_path / "out" / "report.xlsx").load_sheet("crew_load"))
    assert "=1+1" in sheet["Policy"]
    assert (sheet["Load"].dtype, sheet["Date"][0]) == (pl.Float64, dt.datetime(2027, 1, 4))
    with (tmp_path / "out" / "events.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {"'=1+1", NAMES[2]} <= {row["policy"] for row in rows}
    assert len(rows) == len(fleetsim.open_run("out").events())


@pytest.mark.parametrize("name", ["run.json", "totals.parquet", "periods.parquet", "events/1-1-000001.parquet"])
def test_a_missing_or_damaged_file_is_named(cli, tmp_path, name):
    fleetsim.run(**EDGE_CASES["one_policy"], out="out")
    file = tmp_path / "out" / name
    file.write_bytes(file.read_bytes()[:200])
    assert f"out/{name}: is damaged" in cli("report", "out").err
    file.unlink()
    assert f"out/{name}: is missing" in (done := cli("report", "out")).err
    assert done.code == 2


def test_figures_are_rounded_to_their_intervals():
    assert with_margin(1_234_567.0, 1_210_000.0, 1_259_134.0) == "1,235,000 ± 25,000"
    assert with_margin(0.95234, 0.95034, 0.95434, percent=True) == "95.23 ± 0.20 %"
    assert (figure(0.0), figure(69.0000001), figure(None)) == ("0", "69", "–")


@pytest.mark.slow
def test_the_page_of_a_very_long_log_reads_only_its_beginning(tmp_path):
    asset = {"count": 100, "law": {"kind": "exponential", "mean": 0.04}, "failure_cost": 1}
    scenario = {"time_unit": "day", "horizon": 100, "replications": 1, "assets": {"pump": asset}}
    result = fleetsim.run(scenario, engine="compiled", out="out")
    assert result.table("costliest_assets")["failures"].max() < 0.8 * 100 / 0.04
    assert "the beginning of the first replication" in (tmp_path / "out" / "report.html").read_text()


@pytest.fixture
def long_warmup(tmp_path, monkeypatch):
    """500 pumps that are up for 3 days and down for 1: 50,000 jobs of seven events in the warm-up, and 12,500 after."""
    (tmp_path / "price.csv").write_text("time,price\n0,1\n500,2\n")
    monkeypatch.setattr(excerpt, "_ENOUGH", 200_000)
    asset = {"count": 500, "law": {"kind": "fixed", "life": 3}, "downtime_cost": "price"}
    return {
        "time_unit": "day",
        "horizon": 500,
        "warmup": 400,
        "replications": 1,
        "assets": {"pump": asset | {"corrective": {"duration": 1, "crew": "fitters"}}},
        "crews": {"fitters": {"size": 500}},
        "series": {"price": {"file": str(tmp_path / "price.csv")}},
    }


def test_a_long_warmup_takes_nothing_from_the_tables_of_the_log(long_warmup, tmp_path):
    result = fleetsim.run(long_warmup, engine="compiled", out="out", xlsx=True)
    assert result.table("waits")["jobs"].to_list() == [500 * 25]
    assert result.table("seasons")["availability"].to_list() == pytest.approx([0.75] * 4, abs=0.05)
    assert "the worst asset was" in (tmp_path / "out" / "report.html").read_text()
    notes = pl.DataFrame(fastexcel.read_excel(next((tmp_path / "out").glob("*.xlsx"))).load_sheet("verdict"))
    assert "only the first replication: seasons, waits" in notes["Text"][-1]


def test_a_warmup_too_long_to_read_is_said_to_be(long_warmup, tmp_path, monkeypatch):
    monkeypatch.setattr(excerpt, "MOST_EVENTS", 100_000)
    assert fleetsim.run(long_warmup, engine="compiled", out="out").table("seasons").is_empty()
    assert "the warm-up alone has over" in (tmp_path / "out" / "report.html").read_text()
