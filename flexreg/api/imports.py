"""Importing a spreadsheet over the API. The request's body is the file."""

from http import HTTPStatus
from typing import Any

from django.http import HttpRequest
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.access import UPDATE, require
from flexreg.api.base import Endpoint
from flexreg.api.openapi.imports import ImportSchema, ImportStatusSchema
from flexreg.api.preferences import prefers
from flexreg.api.safety import is_dry_run
from flexreg.exchange import uploads
from flexreg.exchange.sheets.files import MAX_BYTES
from flexreg.exchange.sheets.report import Report
from flexreg.models import ControllableUnit, Upload
from flexreg.models.imports import UploadStage
from flexreg.refusals import Refusal
from flexreg.web.bodies import is_chunked, read_body
from flexreg.web.errors import UnknownName

KIND = "portfolio"
MOST_ERRORS = 20


class Import(Endpoint):
    schema = ImportSchema()
    body_limit = MAX_BYTES
    is_one_transaction = False

    def check_permissions(self, request: Request) -> None:
        """The importer decides the rest, row by row."""
        require(self.actor, UPDATE, ControllableUnit)

    def post(self, request: Request) -> Response:
        for name in request.query_params:
            raise UnknownName(f"This operation takes no parameter '{name}'.", field=name)
        is_async = prefers(request, "respond-async")
        intent = uploads.Intent.CHECK if is_dry_run(request) else uploads.Intent.STORE
        content = _file(request._request)
        upload_id = uploads.begin(self.actor, KIND, "API", content, intent, wait=not is_async)
        upload = uploads.find(self.actor, KIND, upload_id)
        address = {"Location": f"{request.path.rstrip('/')}/{upload_id}"}
        if is_async:
            return Response(_status(upload), HTTPStatus.ACCEPTED, headers=address)
        _refuse_if_failed(upload, address["Location"])
        return Response(_status(upload), headers=address)


class ImportStatus(Endpoint):
    permission_classes = [AllowAny]
    schema = ImportStatusSchema()

    def get(self, request: Request, id: int) -> Response:
        require(self.actor, UPDATE, ControllableUnit)
        return Response(_status(uploads.find(self.actor, KIND, id)))


def _file(request: HttpRequest) -> bytes:
    if request.content_type == "multipart/form-data":
        raise Refusal("Send the file itself as the body.", hint="With curl, use --data-binary.")
    if is_chunked(request):
        raise Refusal("Send Content-Length, so that a file which is cut short can be told.")
    return read_body(request, MAX_BYTES)


def _status(upload: Upload) -> dict[str, Any]:
    report = uploads.report_of(upload)
    return {
        "id": upload.id,
        "stage": upload.stage,
        "rows": upload.rows,
        "rows_done": report.rows if report else upload.rows_done,
        "failure": f"{upload.failure} Nothing was stored." if upload.failure else None,
        "report": report and _report(report),
    }


def _report(report: Report) -> dict[str, Any]:
    counts = {name: getattr(report, name) for name in ImportSchema.COUNTS}
    problems = [
        {"row": each.row, "column": each.column, "rule": each.rule, "message": each.sentence}
        for each in report.problems
    ]
    return counts | {"problems": problems, "ignored_columns": report.ignored_columns}


def _refuse_if_failed(upload: Upload, address: str) -> None:
    if upload.stage == UploadStage.FAILED:
        sentence = f"{upload.failure} Nothing was stored."
        raise Refusal(sentence, status=HTTPStatus.INTERNAL_SERVER_ERROR)
    report = uploads.report_of(upload)
    if report and report.refused:
        errors: dict[str, list[str]] = {}
        for problem in report.problems[:MOST_ERRORS]:
            parts = (problem.column, problem.rule, problem.sentence)
            errors.setdefault(f"row {problem.row}", []).append(": ".join(filter(None, parts)))
        raise Refusal(
            f"{report.refused} of {report.rows} rows are refused, so nothing was stored.",
            errors=errors,
            hint=f"The whole report is at {address}.",
        )
