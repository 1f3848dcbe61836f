"""Importing a spreadsheet over the API. The request's body is the file."""

from hashlib import sha256
from http import HTTPStatus

from django.http import HttpRequest
from rest_framework.request import Request
from rest_framework.response import Response

from flexreg.access import UPDATE, trouble
from flexreg.api.base import Endpoint
from flexreg.api.openapi.imports import ImportSchema, ImportStatusSchema
from flexreg.api.permissions import RegisterOperator, ServiceProvider, SystemOperator
from flexreg.api.preferences import prefers
from flexreg.api.safety import is_dry_run, safe_to_automate
from flexreg.api.serializers.imports import ImportSerializer
from flexreg.exchange import uploads
from flexreg.exchange.sheets.limits import MAX_BYTES
from flexreg.models import ControllableUnit, Upload
from flexreg.models.imports import UploadStage
from flexreg.refusals import FORBIDDEN, INVALID, Refusal
from flexreg.web.bodies import is_chunked, read_body

KIND = "portfolio"
MOST_ERRORS = 20


class _AboutImports(Endpoint):
    # The importer decides the rest, row by row.
    model, operation = ControllableUnit, UPDATE
    permission_classes = [ServiceProvider | SystemOperator | RegisterOperator]
    serializer_class = ImportSerializer


class Import(_AboutImports):
    schema = ImportSchema()
    body_limit = MAX_BYTES
    is_one_transaction = False

    @safe_to_automate
    def post(self, request: Request) -> Response:
        self.refuse_parameters_but(())
        is_async = prefers(request, "respond-async")
        intent = uploads.Intent.CHECK if is_dry_run(request) else uploads.Intent.STORE
        content = _file(request._request)
        key = request.META.get("HTTP_IDEMPOTENCY_KEY") if intent is uploads.Intent.STORE else None
        digest = sha256(f"{key}\n".encode() + content).hexdigest() if key else ""
        upload_id = uploads.begin(
            self.actor, KIND, "API", content, intent, wait=not is_async, retry_digest=digest
        )
        upload = uploads.find(self.actor, KIND, upload_id)
        address = {"Location": f"{request.path.rstrip('/')}/{upload_id}"}
        if is_async:
            return Response(
                self.serializer_class(upload).data, HTTPStatus.ACCEPTED, headers=address
            )
        _refuse_if_failed(upload, address["Location"])
        return Response(self.serializer_class(upload).data, headers=address)


class ImportStatus(_AboutImports):
    schema = ImportStatusSchema()

    def get(self, request: Request, id: int) -> Response:
        return Response(self.serializer_class(uploads.find(self.actor, KIND, id)).data)


def _file(request: HttpRequest) -> bytes:
    if request.content_type == "multipart/form-data":
        raise Refusal("Send the file itself as the body.", hint="With curl, use --data-binary.")
    if is_chunked(request):
        raise Refusal("Send Content-Length, so that a file which is cut short can be told.")
    return read_body(request, MAX_BYTES)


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
        is_barred = any(problem.rule == trouble.KEY for problem in report.problems)
        raise Refusal(
            f"{report.refused} of {report.rows} rows are refused, so nothing was stored.",
            status=FORBIDDEN if is_barred else INVALID,
            rule=trouble.KEY if is_barred else None,
            errors=errors,
            hint=f"The whole report is at {address}.",
        )
