"""A file as people really save it gives the result of a clean one."""

import datetime as dt

import pytest
import xlsxwriter
from fleets import KNOWN

import fleetsim
from fleetsim.fitting.options import Options
from fleetsim.fitting.reading import read_records

CLEAN = "asset,time,reading\nPompe é,2021-01-13,0.5\nPompe é,2021-02-03,1200.25\n007,2021-03-04,0.000000000123\n"
ROWS = [("Pompe é", 0, 0.5), ("Pompe é", 21, 1200.25), ("007", 0, 1.23e-10)]


def with_dates(form):
    text = CLEAN
    for iso in ("2021-01-13", "2021-02-03", "2021-03-04"):
        text = text.replace(iso, f'"{dt.date.fromisoformat(iso):{form}}"')
    return text


EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": EUROPEAN.encode("cp1252"),
    "thousands": EUROPEAN.replace("1200", "1.200").encode(),
    "spaces in thousands": EUROPEAN.replace("1200", "1\u00a0200").encode(),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"').encode(),
    "a no-break space in a name": CLEAN.replace(" ", "\u00a0", 1).encode(),
    "a row of totals": f"{CLEAN}Total,,1200.75\n".encode(),
    "declared separator": f"sep=;\n{EUROPEAN}".encode(),
    "case and spaces": CLEAN.replace("asset,time,reading", " ASSET ,Time,Reading\u00a0").replace(",", " , ").encode(),
    "titles and empty rows": f"Readings, by time,,\n\n,,\n{CLEAN}".replace("25\n", "25\n\n,,\n").encode(),
    "protected zeros": CLEAN.replace("007", '="007"').encode(),
    **{
        form: with_dates(form).encode()
        for form in ("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d")
    },
    **{
        form: with_dates(form).encode()
        for form in ("%Y/%m/%d", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y 12:00 AM", "%a %d %B %Y")
    },
}


def rows_of(path, **options):
    return read_records(path, path.read_bytes(), Options(**options)).frame.select("asset", "time", "reading").rows()


@pytest.mark.parametrize("name", SAVED)
def test_text_files(tmp_path, name):
    (tmp_path / "a.csv").write_bytes(SAVED[name])
    assert rows_of(tmp_path / "a.csv") == ROWS


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["Asset", "Time", "Reading"])
        for row, (asset, days, reading) in enumerate(ROWS, 3):
            sheet.write_row(row, 1, [asset, dt.date(2021, 1, 13) + dt.timedelta(days), reading])
    assert rows_of(tmp_path / "a.xlsx") == ROWS
    assert read_records(tmp_path / "a.xlsx", (tmp_path / "a.xlsx").read_bytes(), Options()).frame[
        "\0row"
    ].to_list() == [4, 5, 6]


def test_options_settle_what_the_file_does_not(tmp_path):
    (tmp_path / "a.csv").write_bytes("asset;time;reading\nŁódź;03/04/05;1,234\nŁódź;04/04/05;2,000\n".encode("cp1250"))
    assert rows_of(tmp_path / "a.csv", encoding="cp1250", decimal="comma", date_order="dmy") == [
        ("Łódź", 0, 1.234),
        ("Łódź", 1, 2),
    ]
    assert rows_of(tmp_path / "a.csv", encoding="cp1250", decimal="point", date_order="mdy")[1] == ("Łódź", 31, 2000)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"time,event\n1,5,failure\n", "row 2 has 3 cells under 2 headings"),
        (b'time,event\n1,"failure\n2,failure\n3,failure\n', "row 2 opens a quote that never closes"),
        ("asset,time\nНасос,2\n".encode("cp1251"), "line 2 is not UTF-8 text; give its encoding"),  # noqa: RUF001
        ("asset,time\nPompe é,2\n".encode() + b"\xeb,3\n", "line 3 is not UTF-8 text"),
        (b"time,Time\n1,2\n", "more than one column called 'time'"),
        (b"PK\x03\x04 not a workbook", "cannot be opened as a workbook"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, data, expected):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(fleetsim.InputError, match=expected):
        fleetsim.fit(tmp_path / "a.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_scenario_files(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes((KNOWN / "shifts.toml").read_text().replace("\n", "\r\n").encode(encoding))
    assert fleetsim.load(tmp_path / "a.toml")._document == fleetsim.load(KNOWN / "shifts.toml")._document


@pytest.mark.parametrize("odd", ["", ",,\n", "asset,time,event\n", " A1 , 7 , failure\n", "Total,,\n", "A2,5\n"])
def test_a_long_file_without_quotes_is_read_as_one_with(tmp_path, odd):
    rows = "".join(f"A{n % 50},{n + 1},failure\n" for n in range(9000))
    frames = []
    for title in ("Failures", '"Failures"'):
        data = f"{title}\n\nasset,time,event\n{rows}{odd}{rows}".encode()
        frames.append(read_records(tmp_path / "a.csv", data, Options(events={"*": "censored"})).frame)
    assert frames[0].equals(frames[1])
    assert len(frames[0]) >= 18_000
