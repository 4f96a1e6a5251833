"""Looks into an .xlsx file for what calamine doesn't tell: percentages, leading zeros, errors and the size."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import reduce
from xml.etree import ElementTree

from calculations.market.reading.grid import check_shape

Position = tuple[int, int]

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.')
_CELL = rb"<(?:\w+:)?c\s"
_ADDRESS = rb'(?=[^>]*?\br="([A-Z]+)(\d+)")'
_ERROR = re.compile(_CELL + _ADDRESS + rb'[^>]*\bt="e"[^>/]*>(?:<f[^>]*>(?:[^<]*</f>)?)?(?:<v>([^<]*))?')
_UNCALCULATED = re.compile(_CELL + _ADDRESS + rb'(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


@dataclass(frozen=True)
class SheetMarks:
    formats: dict[Position, str] = field(default_factory=dict)
    errors: dict[Position, str] = field(default_factory=dict)


def sheet_marks(content: bytes, file: str) -> dict[str, SheetMarks]:
    """The marks of each sheet, by its name. A workbook in another format has none."""
    if not content.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    styles = _telling_styles(archive)
    return {name: _marks(archive.read(part), styles, file) for name, part in _sheet_parts(archive).items()}


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[value].removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for attribute, value in sheet.attrib.items()
        if attribute.endswith("}id") and value in targets
    }


def _telling_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    """The styles that change what a number means, each as "%" or as the zeros to which it pads."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = dict.fromkeys(_BUILT_IN_PERCENT_FORMATS, "%")
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        if telling := re.search("%|^00+$", _LITERAL_TEXT.sub("", custom.attrib["formatCode"])):
            formats[custom.attrib["numFmtId"]] = telling[0]
    used = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {at: formats[number] for at, number in enumerate(used) if number in formats}


def _marks(sheet: bytes, styles: dict[int, str], file: str) -> SheetMarks:
    # Calamine fills the whole rectangle, so one stray cell far away would take all the memory.
    columns = set(re.findall(rb' r="([A-Z]+)\d+"[^>/]*>', sheet))
    rows = set(re.findall(rb' r="[A-Z]+(\d+)"[^>/]*>', sheet))
    check_shape(file, max(map(int, rows), default=0), max(map(_column_number, columns), default=0))

    marks = SheetMarks()
    if styles:
        styled = _CELL + _ADDRESS + rb'[^>]*\bs="(%b)"' % "|".join(map(str, styles)).encode()
        marks.formats.update({_position(cell): styles[int(cell[3])] for cell in re.finditer(styled, sheet)})
    if b't="e"' in sheet:
        marks.errors.update({_position(cell): (cell[3] or b"#ERROR").decode() for cell in _ERROR.finditer(sheet)})
    if b"</f>" in sheet:
        marks.errors.update({_position(cell): "#NOT CALCULATED" for cell in _UNCALCULATED.finditer(sheet)})
    return marks


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, _column_number(cell[1]) - 1
