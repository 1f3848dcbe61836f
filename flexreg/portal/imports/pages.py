"""The portal's import pages, for providers' portfolios and operators' decisions."""

from io import BytesIO

from django.http import FileResponse, HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role
from flexreg.exchange.portfolio import write_template
from flexreg.exchange.portfolio.columns import template_for
from flexreg.exchange.portfolio.importing import require_importer
from flexreg.exchange.tables import XLSX_TYPE
from flexreg.portal.header import TRADERS
from flexreg.portal.imports.steps import outcome_page, upload_page
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell

KIND = "portfolio"


@page(TRADERS)
def start(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    require_importer(actor)
    context = {
        "title": _("Import a spreadsheet"),
        "crumbs": [Cell(_("Units"), "/units/")],
        "is_provider": actor.role is Role.SP,
        "columns": template_for(actor.role),
    }
    return upload_page(request, actor, KIND, "portal/imports/upload.html", context)


@page(TRADERS)
def template(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    file = BytesIO()
    write_template(file, actor.role)
    file.seek(0)
    name = _("template") + ".xlsx"
    return FileResponse(file, as_attachment=True, filename=name, content_type=XLSX_TYPE)


@page(TRADERS)
def outcome(request: HttpRequest, actor: Actor, id: int) -> HttpResponseBase:
    crumbs = [Cell(_("Units"), "/units/"), Cell(_("Import a spreadsheet"), "/import/")]
    context = {"crumbs": crumbs}
    return outcome_page(request, actor, KIND, id, "portal/imports/outcome.html", context)
