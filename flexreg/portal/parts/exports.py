"""Rows as a file: at once, or made by a job when a person asks for very many."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from tempfile import TemporaryFile
from typing import Any

from django.db.models import QuerySet
from django.http import (
    FileResponse,
    HttpRequest,
    HttpResponse,
    HttpResponseRedirect,
    StreamingHttpResponse,
)
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.formats import get_format
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from flexreg.access import Actor
from flexreg.actions import costly, job_files, jobs
from flexreg.days import day_of
from flexreg.exchange.tables import XLSX_TYPE, spreadsheet_csv, write_xlsx
from flexreg.portal.saving import later

TYPES = {"csv": "text/csv; charset=utf-8", "xlsx": XLSX_TYPE}
QUICK_ROWS = 5000
STEP = 2000

# The names of the columns, and the lines.
Content = tuple[Sequence[str], Iterable[Any]]


def is_asked(request: HttpRequest) -> bool:
    return _kind(request) in TYPES


def _kind(request: HttpRequest) -> str:
    return request.POST.get("export") or request.GET.get("export", "")


def export(
    request: HttpRequest,
    actor: Actor,
    title: str,
    rows: QuerySet[Any],
    content: Callable[[], Content],
) -> HttpResponseBase:
    """A GET always gives the file. A POST, which a long list's buttons send, may start a job."""
    kind = _kind(request)
    if running := later.running_of(request):
        running.progress(0, rows.count())
        _make_file(running, _name(title, kind), kind, *content())
        return HttpResponse()
    if request.method != "POST":
        costly.claim(actor, unless=lambda: costly.are_few(rows.order_by()))
        return download(title, kind, *content())
    if rows.order_by()[QUICK_ROWS:].exists():
        return later.begin(request, actor, later.EXPORT, _("Export: %s") % title, total=0)
    query = request.GET.copy()
    query["export"] = kind
    return HttpResponseRedirect(f"{request.path}?{query.urlencode()}")


def download(title: str, kind: str, heads: Sequence[str], lines: Any) -> HttpResponseBase:
    """Rows as a `csv` or `xlsx` file to save."""
    name = _name(title, kind)
    if kind == "csv":
        return attachment(name, _csv(heads, lines))
    file = TemporaryFile()  # noqa: SIM115  # The response closes it.
    write_xlsx(file, heads, lines)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=XLSX_TYPE)


def attachment(name: str, chunks: Iterator[bytes]) -> StreamingHttpResponse:
    response = StreamingHttpResponse(chunks, content_type=TYPES[name.rpartition(".")[2]])
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def _name(title: str, kind: str) -> str:
    return f"{slugify(title, allow_unicode=True)}-{day_of(timezone.now())}.{kind}"


def _csv(heads: Sequence[str], lines: Any) -> Iterator[bytes]:
    return spreadsheet_csv(heads, lines, decimal_comma=get_format("DECIMAL_SEPARATOR") == ",")


def _make_file(
    running: jobs.Running, name: str, kind: str, heads: Sequence[str], lines: Iterable[Any]
) -> None:
    def counted() -> Iterator[Any]:
        for done, line in enumerate(lines, 1):
            yield line
            if done % STEP == 0:
                running.progress(done)

    with TemporaryFile() as file:
        if kind == "csv":
            file.writelines(_csv(heads, counted()))
        else:
            write_xlsx(file, heads, counted())
        job_files.finish_with(running, name, file)
