"""Whatever our parsers are given, they answer with a value or with our own error."""

import copy
import math
from contextlib import suppress

import pytest
from fleets import KNOWN
from generated import scenario_for
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetsim
from fleetsim import InputError
from fleetsim.fitting.options import Options
from fleetsim.fitting.reading import read_records
from fleetsim.scenario.document import join_path, parse_assignments, split_path
from fleetsim.scenario.shifts import parse_shift
from fleetsim.search.measures import parse_requirement
from fleetsim.search.space import parse_ranges, space_of
from fleetsim.units import DAY, parse_time

BACKLOG = fleetsim.load(KNOWN / "backlog.toml")


def made_of(*pieces):
    """Text that is nearly right reaches further into a parser than noise does."""
    return st.lists(st.sampled_from(pieces) | st.text(max_size=2), max_size=12).map("".join)


NUMBERS = ("0", "1", "24", "-", ".", "e", "999", "nan", "inf", "٣")
PATHS = ("crews.mechanics.size", "assets.pump.", "policies.by_age.pump.age", "law", "count", ".", '"', "'", "\\", "=")


@settings(max_examples=300)
@given(made_of(*NUMBERS, " ", "days", "min", "Y"))
def test_times(text):
    try:
        assert not math.isnan(parse_time(text, "hour"))
    except ValueError as error:
        assert "write" in str(error) or "unknown unit" in str(error)


@settings(max_examples=300)
@given(made_of("Mon", "-Fri", ",", " ", "08:00", "-", "24:00", "99:99", "daily", "–"))
def test_shifts(text):
    try:
        assert all(0 <= day < 7 and 0 <= start < end <= 2 * DAY for day, start, end in parse_shift(text))
    except ValueError as error:
        assert "; " in str(error)


@settings(max_examples=300)
@given(made_of(*PATHS), made_of(*NUMBERS, "[", "]", "{", "}", "=", "kind", "true", "\n", '"'))
def test_set(path, value):
    with suppress(InputError):
        assert fleetsim.load(BACKLOG, set=parse_assignments([f"{path}={value}"])).policies


@given(st.lists(st.text(), min_size=1, max_size=5))
def test_any_names_survive_a_dotted_path(parts):
    assert split_path(join_path(*parts)) == parts


@settings(max_examples=200)
@given(made_of(*PATHS), made_of(*NUMBERS, ":", " days"))
def test_vary_and_require(path, bounds):
    with suppress(InputError):
        assert all(each.low < each.high for each in space_of(BACKLOG, parse_ranges([f"{path}={bounds}"])).variables)
    with suppress(InputError):
        assert math.isfinite(parse_requirement(f"availability>={bounds}", ["availability"]).bound)


CELLS = ("a", "1", "2.5", "1,5", "2021-02-03", "31/02/21", "3 May 20", "failure", "censored", "1e999", "-1")


@settings(max_examples=300)
@given(
    st.sampled_from(
        ["time,event\n", "asset;time;grade;count\n", "asset\ttime\treading\tentry\n", "asset,time,start\n", ""]
    ),
    st.lists(made_of(*CELLS, ",", ",", ";", "\t", '"'), max_size=5),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.binary(max_size=2),
)
@pytest.mark.slow
def test_tables(tmp_path_factory, header, lines, encoding, tail):
    file = tmp_path_factory.getbasetemp() / "generated.csv"
    file.write_bytes((header + "\n".join(lines)).encode(encoding, "replace") + tail)
    with suppress(InputError):
        assert (read_records(file, file.read_bytes(), Options()).frame["time"] >= 0).all()


def places(value, path=()):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield (*path, key)
        yield from places(inner, (*path, key))


@settings(max_examples=400)
@given(st.integers(0, 30), st.data())
@pytest.mark.slow
def test_any_value_at_any_key_of_a_scenario(seed, data):
    holder = scenario = copy.deepcopy(scenario_for(seed))
    *parents, key = data.draw(st.sampled_from(list(places(scenario))))
    for each in parents:
        holder = holder[each]
    holder[key] = data.draw(
        st.sampled_from([0, -1, 1e-12, 1e29, 10**400, math.nan, True, "", "x", [], [[]], {}, {"kind": 3}])
    )
    try:
        assert fleetsim.load(scenario).policies
    except InputError as error:
        assert all(fault.startswith("scenario: ") and "raised" not in fault for fault in error.faults)
