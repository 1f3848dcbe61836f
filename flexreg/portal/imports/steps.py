"""The two steps of an import, which the portal and the admin each put in their own frame."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg.access import Actor
from flexreg.exchange import uploads
from flexreg.exchange.sheets.files import refuse_if_large
from flexreg.exchange.sheets.report import Preview, Report
from flexreg.exchange.sheets.retelling import retold
from flexreg.metrics.refused import count_refusal
from flexreg.models.imports import UploadStage
from flexreg.models.jobs import JobState
from flexreg.portal.parts import changes
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.exports import download
from flexreg.portal.parts.progress import ADMIN, PORTAL, Followed
from flexreg.refusals import INVALID, Refusal
from flexreg.vocabulary import number

MOST_PROBLEMS = 200


class UploadForm(forms.Form):
    file = forms.FileField(
        label=gettext_lazy("Spreadsheet"),
        help_text=gettext_lazy("XLSX or CSV, of at most 20 MB and 100,000 rows."),
        widget=forms.FileInput({"accept": ".xlsx,.csv,.tsv,.txt"}),
    )


def upload_page(
    request: HttpRequest, actor: Actor, kind: str, template: str, context: dict[str, Any]
) -> HttpResponseBase:
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form = UploadForm(data, files, label_suffix="")
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            refuse_if_large(file.size)
            return redirect(f"{request.path}{uploads.begin(actor, kind, file.name, file.read())}/")
        except Refusal as refusal:
            count_refusal(refusal)
            form.add_error("file", refusal.sentence)
    earlier = uploads.uploads_of(actor, kind).defer("report").order_by("-id")[:5]
    context |= {"form": form, "earlier": earlier}
    return render(request, template, context, status=INVALID if form.errors else 200)


def outcome_page(
    request: HttpRequest,
    actor: Actor,
    kind: str,
    upload_id: int,
    template: str,
    context: dict[str, Any],
) -> HttpResponseBase:
    upload = uploads.find(actor, kind, upload_id)
    if request.method == "POST":
        try:
            uploads.confirm(actor, kind, upload_id, request.POST.get("seal"))
            return redirect(request.path)
        except Refusal as refusal:
            count_refusal(refusal)
            context["obstacle"] = refusal.sentence
    report = uploads.report_of(upload)
    if report and request.GET.get("export") in ("csv", "xlsx"):
        are_warnings = "warnings" in request.GET
        finding = _("What to check") if are_warnings else _("What is wrong")
        heads = [_("Row"), _("Column"), finding, _("Rule"), _("Sheet")]
        lines = (
            [str(each.row), each.column, each.sentence, each.rule, each.sheet]
            for each in (report.warnings if are_warnings else report.problems)
        )
        name = _("Warnings") if are_warnings else _("Refused rows")
        return download(name, request.GET["export"], heads, lines)
    if report and request.GET.get("changes") in ("csv", "xlsx"):
        return changes.as_file(report.changes, request.GET["changes"])
    context |= {"title": upload.name, "upload": upload}
    if upload.job and upload.job.state != JobState.DONE:
        is_storing = upload.job.arguments["intent"] in ("STORE", "CONFIRM")
        doing = _("Storing the rows") if is_storing else _("Checking the rows")
        context["followed"] = Followed(upload.job, ADMIN if kind == "grid" else PORTAL, doing)
    if report:
        context |= _outcome(report)
        context["can_store"] = upload.stage == UploadStage.CHECKED and context["has_work"]
    return render(request, template, context)


def _outcome(report: Report) -> dict[str, Any]:
    counts = [
        (_("Created") if report.stored else _("To be created"), report.created),
        (_("Updated") if report.stored else _("To be updated"), report.updated),
        (_("Unchanged"), report.unchanged),
        (_("Refused"), report.refused),
    ]
    if report.removed:
        counts.append((_("Removed") if report.stored else _("To be removed"), report.removed))
    has_work = not report.refused and bool(report.created or report.updated or report.removed)
    if report.refused:
        note = Cell(
            _("Nothing is stored. Mend the rows below, and upload the file again."), tone="bad"
        )
    elif not has_work and report.warnings:
        note = Cell(_("Nothing changed. Read the warnings below."), tone="wait")
    elif not has_work:
        note = Cell(_("Nothing changed: the register already agrees with the file."), tone="good")
    elif report.stored:
        note = Cell(_("The whole file is stored."), tone="good")
    else:
        note = Cell(_("Every row can be stored. Nothing is stored until you confirm."), tone="wait")
    return {
        "note": note,
        "has_work": has_work,
        "changes": changes.shown(report.changes),
        "preview": report.preview and _in_readers_language(report.preview),
        "figures": [(label, Cell(number(count))) for label, count in counts],
        "ignored": ", ".join(report.ignored_columns),
        "problems": report.problems[:MOST_PROBLEMS],
        "has_more": len(report.problems) > MOST_PROBLEMS,
        "warnings": report.warnings[:MOST_PROBLEMS],
        "has_more_warnings": len(report.warnings) > MOST_PROBLEMS,
    }


def _in_readers_language(preview: Preview) -> Preview:
    """For showing only. What is confirmed is the preview as it was made."""
    return replace(preview, lines=[retold(line, preview.language) for line in preview.lines])
