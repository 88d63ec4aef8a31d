"""What GDAL loses of a workbook: the values of merged cells, and the whole days of a duration.

The workbook is written again, with these as plain cells, before GDAL reads it.
"""

import copy
import re
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from ...errors import InputError
from .markup import as_utf8, parse_xml

_BUILT_IN_CLOCKS = {"18", "19", "20", "21", "45", "46", "47"}  # Excel's numbers of formats
_DAY_ZERO, _DAYS_TO_1970 = datetime(1899, 12, 30), 25_569
_COLUMNS, _SPANNED = "table:number-columns-repeated", "table:number-rows-spanned"


def write_mended(source: Path, target: Path) -> None:
    """Copy an ``.xlsx`` or ``.ods`` file."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        names = list(dict.fromkeys(old.namelist()))
        clocks = _clock_styles(old.read("xl/styles.xml")) if "xl/styles.xml" in names else set()
        for name in names:
            content = old.read(name)
            try:
                if name.startswith("xl/worksheets/") and (clocks or b"mergeCell" in content):
                    content = _mend_xlsx(content, clocks)
                elif name == "content.xml" and re.search(b"rows-spanned|time-value", content):
                    content = _mend_ods(content)
            except (ValueError, OverflowError):
                raise InputError("is a damaged workbook; save it again, or as CSV") from None
            new.writestr(name, content)


def _clock_styles(content: bytes) -> set[str]:
    """The numbers of the styles that show a time without a date."""
    root, formats = parse_xml(content), set(_BUILT_IN_CLOCKS)
    for each in root.iter("numFmt"):
        code = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]', "", each.get("formatCode", "").lower())
        if re.search(r"[hs]|\[m", code) and not re.search("[dy]", code):
            formats.add(each.get("numFmtId", ""))
    styles = enumerate(root.findall("cellXfs/xf"))
    return {str(number) for number, style in styles if style.get("numFmtId") in formats}


def _mend_xlsx(content: bytes, clocks: set[str]) -> bytes:
    root = parse_xml(content)
    for cell in root.iter("c"):
        if cell.get("s") in clocks and cell.get("t", "n") == "n" and (days := cell.findtext("v")):
            cell[:] = []
            cell.attrib.pop("s")
            cell.set("t", "inlineStr")
            SubElement(SubElement(cell, "is"), "t").text = _as_time(float(days))
    rows = {int(row.get("r", 0)): row for row in root.iter("row")}
    for merge in root.iter("mergeCell"):
        if ends := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", merge.get("ref", "")):
            _fill_down(rows, ends[1], int(ends[2]), min(int(ends[3]), max(rows, default=0)))
    return as_utf8(root)


def _as_time(days: float) -> str:
    if days > _DAYS_TO_1970:  # a date, of which the cell shows only the time
        return (_DAY_ZERO + timedelta(seconds=round(days * 86_400, 3))).isoformat()
    minutes, milliseconds = divmod(round(abs(days) * 86_400_000), 60_000)
    return f"{'-' * (days < 0)}{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def _fill_down(rows: dict[int, Element], column: str, first: int, last: int) -> None:
    def column_of(cell: Element) -> str:
        return cell.get("r", "").rstrip("0123456789")

    for value in [cell for cell in rows.get(first, []) if column_of(cell) == column]:
        for number in filter(rows.__contains__, range(first + 1, last + 1)):
            filled = copy.deepcopy(value)
            filled.set("r", f"{column}{number}")
            cells = [cell for cell in rows[number] if column_of(cell) != column] + [filled]
            rows[number][:] = sorted(cells, key=lambda c: (len(column_of(c)), column_of(c)))


def _mend_ods(content: bytes) -> bytes:
    root = parse_xml(content, prefixes=True)
    for cell in root.iter("table:table-cell"):
        if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("office:time-value", "")):
            days = (3600 * int(time[1]) + 60 * int(time[2]) + float(time[3])) / 86_400
            del cell.attrib["office:time-value"]
            cell.set("office:value-type", "string")
            cell[:] = []
            SubElement(cell, "text:p").text = _as_time(days)
    above: dict[int, Element] = {}  # by column, the merged cell that reaches into this row
    for row in root.iter("table:table-row"):
        cells, column = [], 0
        for cell in row:
            width = int(cell.get(_COLUMNS, 1))
            columns = range(column, column + width)
            if cell.tag == "table:covered-table-cell" and any(c in columns for c in above):
                cells += [above.get(c, Element(cell.tag)) for c in columns[:1024]]
            else:
                cells.append(cell)
                above = {c: each for c, each in above.items() if c not in columns}
                if int(cell.get(_SPANNED, 1)) > 1:
                    above[column] = cell
            column += width
        row[:] = cells
    return as_utf8(root)
