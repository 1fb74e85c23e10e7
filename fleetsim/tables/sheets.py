"""Mends an xlsx file, in memory, for what its reader gets wrong.

That reader lays out every cell up to the furthest, takes `#REF!` for a blank and `[h]:mm` for a date, and drops the
sign of a percentage.
"""

import io
import re
import zipfile
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from xlsxwriter.utility import xl_col_to_name

from .. import limits
from ..errors import InputError

_CELL = re.compile(rb"<((?:\w+:)?)c\s([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]{1,3})([0-9]+)"')
_STYLE, _TYPE = re.compile(rb'\bs="([0-9]+)"'), re.compile(rb'\bt="(\w+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+([0-9]+):[A-Z]+([0-9]+))"')
_ROOMY, _MOST_CELLS = 1_000_000, 60_000_000
_BUILT_IN = {"9": "0%", "10": "0%", "20": "h:mm", "21": "h:mm", "45": "mm:ss", "46": "[h]:mm", "47": "mm:ss"}


def made_readable(path: Path, data: bytes) -> tuple[bytes, dict[str, list[int]]]:
    """The file; and for each sheet that was drawn together, its rows' true numbers."""
    book = zipfile.ZipFile(io.BytesIO(data))
    if sum(each.file_size for each in book.infolist()) > limits.TABLE_BYTES:
        raise InputError(f"{path}: unpacks to more than {limits.TABLE_BYTES / 1e6:g} MB; save the sheet as CSV")
    if "xl/workbook.xml" not in book.namelist():
        return data, {}
    styles, mended, row_numbers = _styles(book), {}, {}
    for name, part in _sheets(book).items():
        sheet = book.read(part)
        xml = _as_shown(sheet.replace(b' t="e"', b' t="str"'), styles)
        if _is_sparse(xml):
            xml, row_numbers[name] = _drawn_together(path, xml)
        if xml != sheet:
            mended[part] = xml
    if not mended:
        return data, {}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for part in dict.fromkeys(book.namelist()):
            copy.writestr(part, mended.get(part) or book.read(part))
    return buffer.getvalue(), row_numbers


def merged_over_rows(data: bytes, sheet: str) -> list[str]:
    """The ranges of cells, such as "A2:A4", of which only the top row holds the value."""
    book = zipfile.ZipFile(io.BytesIO(data))
    xml = book.read(part) if (part := _sheets(book).get(sheet)) else b""
    return [each[1].decode() for each in _MERGED.finditer(xml) if each[2] != each[3]]


def _elements(book: zipfile.ZipFile, part: str, where: str) -> list[ElementTree.Element]:
    return ElementTree.fromstring(book.read(part)).findall(where) if part in book.namelist() else []


def _sheets(book: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's part of the archive, by its name."""
    targets = {each.get("Id"): each.get("Target", "") for each in _elements(book, "xl/_rels/workbook.xml.rels", "*")}
    parts = {}
    for sheet in _elements(book, "xl/workbook.xml", "{*}sheets/*"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        parts[sheet.get("name", "")] = str(PurePosixPath("xl", target)).lstrip("/")
    return {name: part for name, part in parts.items() if part in book.namelist()}


def _styles(book: zipfile.ZipFile) -> dict[bytes, str]:
    """The styles that show a number as a "percent" or as "hours"."""
    own = {
        each.get("numFmtId"): each.get("formatCode", "") for each in _elements(book, "xl/styles.xml", "{*}numFmts/*")
    }
    styles = {}
    for number, style in enumerate(_elements(book, "xl/styles.xml", "{*}cellXfs/*")):
        code = own.get(style.get("numFmtId")) or _BUILT_IN.get(style.get("numFmtId", ""), "")
        code = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]', "", code.lower())
        if "%" in code or (re.search(r"[hms]\]?:[ms]|\[h+\]", code) and not re.search("[dy]", code)):
            styles[str(number).encode()] = "percent" if "%" in code else "hours"
    return styles


def _as_shown(xml: bytes, styles: dict[bytes, str]) -> bytes:
    def shown(cell: re.Match[bytes]) -> bytes:
        prefix, keys, body = cell.groups()
        style, kind, value = _STYLE.search(keys), _TYPE.search(keys), _VALUE.search(body or b"")
        if not (style and value and style[1] in styles) or (kind and kind[1] != b"n"):
            return cell[0]
        try:
            number = float(value[1])
        except ValueError:
            return cell[0]
        text = f"{100 * number:.12g}%" if styles[style[1]] == "percent" else f"{24 * number:.12g} hours"
        inside = b"<%bv>%b</%bv>" % (prefix, text.encode(), prefix)
        return b'<%bc %b t="str">%b</%bc>' % (prefix, _TYPE.sub(b"", keys), inside, prefix)

    return _CELL.sub(shown, xml) if any(b's="%b"' % each in xml for each in styles) else xml


def _is_sparse(xml: bytes) -> bool:
    """Whether the rectangle round the cells is far larger than they are. Rows stand in order, so the last is lowest."""
    near_end = max(xml.rfind(b"c r="), 0)
    last = [*_PLACE.finditer(xml, near_end, near_end + 30)] or [*_PLACE.finditer(xml)][-1:]
    if not last:
        return False
    letters = 3 if re.search(rb'r="[A-Z]{3}', xml) else 2 if re.search(rb'r="[A-Z]{2}', xml) else 1
    area = int(last[0][2]) * min(26**letters, 16_384)
    return area > max(_ROOMY, 30 * (xml.count(b"<c ") + xml.count(b":c ")))


def _drawn_together(path: Path, xml: bytes) -> tuple[bytes, list[int]]:
    """Without its empty rows and columns."""
    places = [place for cell in _CELL.finditer(xml) if cell[3] and (place := _PLACE.search(cell[2]))]
    numbers = sorted({int(each[2]) for each in places})
    letters = sorted({each[1] for each in places}, key=lambda name: (len(name), name))
    if len(numbers) * len(letters) > _MOST_CELLS:
        raise InputError(f"{path}: has cells scattered over {len(letters):,} columns; clear those beside the table")
    rows = {number: place for place, number in enumerate(numbers, 1)}
    columns = {name: xl_col_to_name(place).encode() for place, name in enumerate(letters)}

    def moved(cell: re.Match[bytes]) -> bytes:
        if not cell[3]:
            return b""
        return _PLACE.sub(lambda at: b'r="%b%d"' % (columns[at[1]], rows[int(at[2])]), cell[0], count=1)

    xml = re.sub(rb"<(?:\w+:)?dimension [^>]*/>", b"", _CELL.sub(moved, xml))
    return re.sub(rb'(<(?:\w+:)?row\b[^>]*?) r="[0-9]+"', rb"\1", xml), numbers
