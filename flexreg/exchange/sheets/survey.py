"""What a workbook hides, merges and formats, of which the reader of its values tells nothing."""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from xml.parsers import expat

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _
from flexreg.exchange.sheets import repeats
from flexreg.exchange.sheets.formats import BUILT_IN, is_plain
from flexreg.exchange.sheets.limits import (
    MAX_COLUMNS,
    MAX_FILLED_CELLS,
    MAX_LINES,
    MAX_ROWS,
    too_many_cells,
)

WORKBOOK, SHARED_STRINGS = "xl/workbook.xml", "xl/sharedstrings.xml"
CHUNK = 2**18
_TRUE = ("1", "true")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7}):\$?([A-Z]{1,3})\$?([0-9]{1,7})")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,2})([0-9]{1,6})"[^>]*+(?<!/)>(?!</c>)')
_ODDLY_PLACED = re.compile(rb'<c(?! r="[A-Z]{1,2}[0-9]{1,6}")')
_STYLE = re.compile(rb' s="([0-9]+)"')
_UNUSUAL = (
    b'hidden="1"',
    b'hidden="t',
    b' ht="0',
    b' t="e"',
    b"<f",
    b"<!",
    b"='",
    b"\ns=",
    b"\ts=",
)

Attributes = dict[str, str]


@dataclass
class Survey:
    """Of one sheet. Rows count from 1 and columns from 0."""

    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    # Top, left, bottom and right.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    # By row and column. A formula's entry says whether its saved result may be empty.
    formats: dict[int, dict[int, str]] = field(default_factory=dict)
    formulas: dict[int, dict[int, bool]] = field(default_factory=dict)
    errors: dict[int, list[int]] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    cells: int = 0


class Package:
    """The parts of a workbook, however their writer spelt their names."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts = {_spelt(part.filename): part for part in archive.infolist()}
        if WORKBOOK not in self._parts:
            raise Unreadable(_("This is not an XLSX workbook. Save it as XLSX or CSV."))
        if len(self._parts) < len({part.filename for part in archive.infolist()}):
            raise ValueError("Two parts have the same name.")
        self.hidden_sheets: set[str] = set()
        self.counts_from_1904 = False
        # Its writer could not calculate, and asks the program that opens it to do so.
        self.is_uncalculated = False
        self._paths: dict[str, str] = {}
        self._read_workbook()
        # By the number of the style, for those that matter.
        self._formats: dict[str, str] = {}
        self._struck: set[str] = set()
        self._read_styles()

    def survey(self, name: str) -> Survey:
        surveyor = _Surveyor(name, self._formats, self._struck)
        _walk(surveyor.unusual(self._chunks(self._paths[name])), surveyor.meet)
        return surveyor.found

    def shared_text_bytes(self) -> int:
        """What the shared strings take, alone or in all the cells that use them."""
        if SHARED_STRINGS not in self._parts:
            return 0
        lengths = repeats.lengths_of(self._chunks(SHARED_STRINGS))
        sheets = {path for path in self._paths.values() if path in self._parts}
        used = sum(repeats.spelt_out(self._chunks(path), lengths) for path in sheets)
        return max(used, sum(lengths))

    def _chunks(self, path: str) -> Iterator[bytes]:
        with self._archive.open(self._parts[path]) as file:
            while chunk := file.read(CHUNK):
                yield chunk

    def _elements(self, path: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        if path in self._parts:
            _walk(self._chunks(path), lambda tag, given: found.append((_local(tag), given)))
        return found

    def _read_workbook(self) -> None:
        targets = {
            attributes["Id"]: _spelt(posixpath.join("xl", attributes["Target"].replace("\\", "/")))
            for tag, attributes in self._elements("xl/_rels/workbook.xml.rels")
            if tag == "Relationship"
        }
        for tag, attributes in self._elements(WORKBOOK):
            if tag == "sheet":
                by_name = {_local(name): value for name, value in attributes.items()}
                self._paths[by_name["name"]] = targets.get(by_name.get("id", ""), "")
                if attributes.get("state", "visible") != "visible":
                    self.hidden_sheets.add(by_name["name"])
            elif tag == "workbookPr":
                self.counts_from_1904 |= attributes.get("date1904") in _TRUE
            elif tag == "calcPr":
                self.is_uncalculated = attributes.get("fullCalcOnLoad") in _TRUE

    def _read_styles(self) -> None:
        codes, struck_fonts = dict(BUILT_IN), set()
        section, font, style = "", -1, -1
        for tag, attributes in self._elements("xl/styles.xml"):
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[attributes["numFmtId"]] = attributes.get("formatCode", "")[:255]
            elif (section, tag) == ("fonts", "font"):
                font += 1
            elif (section, tag) == ("fonts", "strike") and attributes.get("val", "1") in _TRUE:
                struck_fonts.add(str(font))
            elif (section, tag) == ("cellXfs", "xf"):
                style += 1
                if not is_plain(code := codes.get(attributes.get("numFmtId", ""), "")):
                    self._formats[str(style)] = code
                if attributes.get("fontId") in struck_fonts:
                    self._struck.add(str(style))


class _Surveyor:
    """Meets each element of a sheet. A row or a cell that gives no place follows the last."""

    def __init__(self, name: str, formats: dict[str, str], struck: set[str]) -> None:
        self.found = Survey()
        self._name, self._formats, self._struck = name, formats, struck
        self._row, self._column = 0, -1
        self._cell: Attributes = {}

    def unusual(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """The XML without its runs of ordinary rows, which patterns measure much faster."""
        for chunk in chunks:
            start, end = chunk.find(b"<row "), chunk.rfind(b"</row>") + len(b"</row>")
            if 0 <= start < end - len(b"</row>"):
                yield chunk[:start]
                chunk = chunk[end if self._measure(chunk[start:end]) else start :]
            yield chunk

    def _measure(self, rows: bytes) -> bool:
        if any(sign in rows for sign in _UNUSUAL) or _ODDLY_PLACED.search(rows):
            return False
        marked = self._formats.keys() | self._struck
        styles = {"0", *map(bytes.decode, set(_STYLE.findall(rows)))} if marked else set()
        places = _FILLED_CELL.findall(rows)
        if styles & marked or not places:
            return False
        letters, numbers = map(set, zip(*places, strict=True))
        height = max(map(int, numbers))
        width = max(_position(each.decode()) for each in letters) + 1
        found = self.found
        if height > MAX_LINES or width > MAX_COLUMNS or found.cells > MAX_FILLED_CELLS:
            return False
        found.height, found.width = max(found.height, height), max(found.width, width)
        found.cells += len(places)
        self._row = height
        return True

    def meet(self, tag: str, attributes: Attributes) -> None:
        tag = _local(tag) if ":" in tag else tag
        if tag == "c":
            self._cell = attributes
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._row, self._column = int(place[len(letters) :]), _position(letters)
            else:
                self._column += 1
        elif tag in ("v", "is", "f"):
            self._content(tag)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r") or self._row + 1), -1
            if self._row <= MAX_LINES and _is_hidden(attributes, "ht"):
                self.found.hidden_rows.append(self._row)
        elif tag == "col" and _is_hidden(attributes, "width"):
            first, last = int(attributes["min"]), min(int(attributes["max"]), MAX_COLUMNS)
            self.found.hidden_columns.update(range(max(first - 1, 0), last))
        elif tag == "mergeCell" and (ends := _RANGE.fullmatch(attributes.get("ref", "").upper())):
            corners = int(ends[2]), _position(ends[1]), int(ends[4]), _position(ends[3])
            self.found.merged.append(corners)

    def _content(self, tag: str) -> None:
        found, row, column = self.found, self._row, self._column
        if row > found.height or column >= found.width:
            if row > MAX_LINES or column >= MAX_COLUMNS:
                raise self._too_far()
            found.height, found.width = max(found.height, row), max(found.width, column + 1)
        if tag == "f":
            found.formulas.setdefault(row, {})[column] = False
            return
        found.cells += 1
        if found.cells > MAX_FILLED_CELLS:
            raise too_many_cells()
        kind, style = self._cell.get("t"), self._cell.get("s", "0")
        if kind == "e":
            found.errors.setdefault(row, []).append(column)
        elif kind in ("str", "s", "inlineStr") and column in found.formulas.get(row, ()):
            found.formulas[row][column] = True
        if style in self._formats:
            found.formats.setdefault(row, {})[column] = self._formats[style]
        if style in self._struck:
            found.struck_rows.add(row)

    def _too_far(self) -> Unreadable:
        return Unreadable(
            _(
                "Cell %(cell)s of “%(sheet)s” lies beyond the %(rows)d rows and %(columns)d "
                "columns we read."
            ),
            _("Copy the table to a new workbook, or split it into several."),
            cell=f"{letters_of(self._column)}{self._row}",
            sheet=self._name[:100],
            rows=MAX_ROWS,
            columns=MAX_COLUMNS,
        )


def _walk(chunks: Iterable[bytes], meet: Callable[[str, Attributes], None]) -> None:
    def refuse(*_declaration: object) -> None:
        raise ValueError("No workbook declares a document type.")

    parser = expat.ParserCreate()
    parser.StartElementHandler = meet
    parser.StartDoctypeDeclHandler = refuse
    for chunk in chunks:
        parser.Parse(chunk)
    parser.Parse(b"", True)


def letters_of(position: int) -> str:
    """Column 0 is A."""
    before, last = divmod(position, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


@cache
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,7}", letters):
        raise ValueError("This is no column.")
    count = 0
    for letter in letters.upper():
        count = count * 26 + ord(letter) - ord("A") + 1
    return count - 1


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size) or 1) < 0.5


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _spelt(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")).lstrip("/").lower()
