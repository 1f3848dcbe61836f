"""Makes small files that are costly to read."""

import io
import zipfile

from tests.exchange.spreadsheets import as_xlsx

_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def text_cell(place, text, quote='"'):
    return f'<c r={quote}{place}{quote} t="inlineStr"><is><t>{text}</t></is></c>'


def workbook(rows="", *, prologue="", before="", after="", parts=()):
    """A workbook with a header and then `rows`, as XML. `parts` are pieces of other members."""
    header = f"<row>{text_cell('A1', 'Name')}{text_cell('B1', 'Status')}</row>"
    data = f"<sheetData>{header}{rows}</sheetData>"
    sheet = f"{prologue}<worksheet {_MAIN}>{before}{data}{after}</worksheet>"
    parts = {"xl/worksheets/sheet1.xml": [sheet], **dict(parts)}
    with (
        zipfile.ZipFile(io.BytesIO(as_xlsx([{"name": "A"}]))) as sound,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as made,
    ):
        for name in set(sound.namelist()) - set(parts):
            made.writestr(name, sound.read(name))
        for name, pieces in parts.items():
            with made.open(name, "w") as part:
                for piece in pieces:
                    part.write(piece.encode())
    return file.getvalue()


def far_cell(place, quote='"', before=""):
    return workbook(f"<row>{text_cell(place, 'x', quote)}</row>", before=before)


def shared_string(length, uses, quote='"'):
    """With single quotes it passes our own count, and meets the cap on memory."""
    strings = [f"<sst {_MAIN}><si><t>{'x' * length}</t></si></sst>"]
    rows = f"<row><c t={quote}s{quote}><v>0</v></c></row>" * uses
    return workbook(rows, parts={"xl/sharedStrings.xml": strings})


def padded(megabytes, *, declared=None):
    """It unpacks to so many megabytes, whatever its directory has `declared`."""
    content = workbook(parts={"xl/padding.xml": [" " * 2**20] * megabytes})
    true_size = (megabytes * 2**20).to_bytes(4, "little")
    return content.replace(true_size, declared.to_bytes(4, "little")) if declared else content
