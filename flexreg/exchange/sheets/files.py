"""From a file's bytes to sheets of cells: limits, encodings, delimiters and workbooks."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _
from python_calamine import CalamineError, CalamineWorkbook

from flexreg.refusals import Refusal

MAX_BYTES = 20 * 1024 * 1024
MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_ROWS = 100_000
MAX_COLUMNS = 104
# How far down the header may be, under titles and notes.
HEADER_DEPTH = 50
# Empty rows do not count towards MAX_ROWS, but they are not free either.
MAX_LINES = 3 * MAX_ROWS

DELIMITERS = ",;\t|"
_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What the Norwegian letters of the DOS and Mac code pages, and of UTF-8, are in Windows-1252.
_MISREAD_LETTER = re.compile(r"[^\W\d_][‘›†¾¿Œ][^\W\d_]|Ã[¦¸¥†˜…]|\ufffd")  # noqa: RUF001
_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})([0-9]+)"')
# Cells with content that the reader would pass off as empty, or that lie absurdly far out.
_ERROR_CELL = re.compile(
    rb'\st="e"[^>]*(?<!/)>|</(?:\w+:)?f>(?:<(?:\w+:)?v\s*/>|<v></v>)?</(?:\w+:)?c>'
)
_FAR_CELL = re.compile(
    rb' r="(?:(?:[A-Z]{3}|[D-Z][A-Z])[0-9]+|[A-Z]+(?:[3-9][0-9]{5}|[0-9]{7,}))"[^>]*(?<!/)>'
)


@dataclass(frozen=True)
class Sheet:
    name: str
    # Row 1 comes first. Cells of a workbook have types, and those of a text file are all text.
    rows: list[list[Any]]
    delimiter: str | None = None


def too_many_rows() -> Refusal:
    sentence = _("The file has more than %(limit)d rows. Split it into several.")
    return Refusal(sentence % {"limit": MAX_ROWS})


def refuse_if_large(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(_("The file is larger than 20 MB. Split it into several."))


def open_sheets(content: bytes, header_score: Callable[[Iterable[Any]], int]) -> list[Sheet]:
    """`header_score` counts the known column names in a row, which tells the delimiter."""
    refuse_if_large(len(content))
    if not content.strip():
        raise Refusal(_("The file is empty."))
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal(_("This is an old or password-protected workbook. Save it as plain XLSX."))
    return [_delimited(_decode(content), header_score)]


def _decode(content: bytes) -> str:
    encodings = [name for mark, name in _BOMS if content.startswith(mark)][:1]
    if not encodings and content[:200].count(0) > len(content[:200]) // 4:
        encodings = [
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        ]
    advice = _("Save it as XLSX, or as CSV in UTF-8.")
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding).rstrip("\x1a")
        except UnicodeError:
            continue
        if "\0" in text:
            if encoding == "utf-8" and text.count("\0") < len(text) // 20:
                line = text.count("\n", 0, text.index("\0")) + 1
                raise Refusal(_("Line %(line)d holds a NUL character.") % {"line": line})
            break
        # Anything may be stored as text, so only a doubtful decoding is refused.
        if encoding == "cp1252" and (odd := _MISREAD_LETTER.search(text)):
            words = {"line": text.count("\n", 0, odd.start()) + 1, "text": odd[0]}
            sentence = _("Line %(line)d reads as “%(text)s”, so the file's encoding is unknown.")
            raise Refusal(f"{sentence % words} {advice}")
        return text
    sentence = _("The file is not text in an encoding that we can tell.")
    raise Refusal(f"{sentence} {advice}")


def _delimited(text: str, header_score: Callable[[Iterable[Any]], int]) -> Sheet:
    def score(delimiter: str) -> int:
        lines = text[:100_000].splitlines()[:HEADER_DEPTH]
        return max((header_score(line.split(delimiter)) for line in lines), default=0)

    delimiter = max(DELIMITERS, key=score)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, MAX_LINES + 1))
        # A quote that is never closed would swallow every row after it, and leave no trace.
        list(
            csv.reader(
                io.StringIO(_without_padding(text, delimiter), newline=""),
                reader.dialect,
                strict=True,
            )
        )
    except csv.Error as error:
        sentence = _("The file is not well-formed CSV (%(cause)s). Look for a stray double quote.")
        raise Refusal(sentence % {"cause": error}) from error
    if len(rows) > MAX_LINES:
        raise too_many_rows()
    return Sheet("", rows, delimiter)


def _without_padding(text: str, delimiter: str) -> str:
    """Spaces after a closing quote are harmless, though a strict reader refuses them."""
    return re.sub(rf'"[ \xa0]+(?=[{delimiter}\r\n]|\Z)', '"', text)


def _workbook(content: bytes) -> list[Sheet]:
    try:
        _inspect(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            Sheet(name, workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in workbook.sheet_names
        ]
    except (
        zipfile.BadZipFile,
        zlib.error,
        CalamineError,
        EOFError,
        RuntimeError,
        ValueError,
    ) as error:
        raise Refusal(_("The workbook is damaged. Open it and save it again as XLSX.")) from error


def _inspect(content: bytes) -> None:
    """The workbook reader takes sizes on trust, and keeps a sheet as one full rectangle."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise Refusal(_("This is not an XLSX workbook. Save it as XLSX or CSV."))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal(_("The workbook unpacks to more than 200 MB. Split it into several."))
        for part in archive.infolist():
            # Reading stops at the declared size, and fails if there was more.
            xml = archive.read(part)
            if b"sheetData" not in xml[:100_000]:
                continue
            if far := _FAR_CELL.search(xml):
                sentence = _(
                    "Cell %(cell)s lies beyond the %(rows)d rows and %(columns)d columns we read."
                )
                limits = {"rows": MAX_ROWS, "columns": MAX_COLUMNS}
                raise Refusal(sentence % {"cell": _cell_at(xml, far.end()), **limits})
            for broken in _ERROR_CELL.finditer(xml):
                opening = xml.rfind(b' r="', 0, broken.end())
                if b't="str"' not in xml[opening : broken.end()]:
                    sentence = _(
                        "Cell %(cell)s holds an error, or a formula with no value. Mend it."
                    )
                    raise Refusal(sentence % {"cell": _cell_at(xml, broken.end())})


def _cell_at(xml: bytes, position: int) -> str:
    cells = _CELL.findall(xml, max(0, position - 10_000), position)
    return b"".join(cells[-1]).decode() if cells else "?"
