"""Every party's notices. They are computed, so they have a list and nothing more."""

from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest

from flexreg.admin.acting import fiso, rows_of
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import NOTHING, link
from flexreg.admin.filters import one_of
from flexreg.models import GridArea, Notice, Party
from flexreg.models.messages import EVENT_PARENTS, TYPE_PREFIX
from flexreg.reading.texts import tidy
from flexreg.reports.notices import EVERY_KIND, notices

MEANINGS = {TYPE_PREFIX + kind.type: kind.description for kind in EVERY_KIND}
_SOURCES: list[Any] = [*EVENT_PARENTS, GridArea]
RESOURCES = {model._meta.db_table: model for model in _SOURCES}


class NoticeAdmin(RecordAdmin):
    list_filter = [one_of("type", {kind.type for kind in EVERY_KIND}, TYPE_PREFIX)]
    ordering = ["party_id", "type", "source"]
    search_help_text = "Searches the name of the party that a notice is for."

    def get_urls(self) -> list[Any]:
        return [url for url in super().get_urls() if url.name == "flexreg_notice_changelist"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Notice]:
        party = rows_of(request, Party).filter(id=OuterRef("party_id"))
        rows = notices(fiso(request), with_unpublished=True)
        return rows.annotate(party_name=Subquery(party.values("name")))

    def get_list_display(self, request: HttpRequest) -> Any:
        return ["party", "meaning", "record", "show_data"]

    def get_list_display_links(self, request: HttpRequest, list_display: Any) -> Any:
        return None

    def get_search_fields(self, request: HttpRequest) -> Any:
        return ["party_name"]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        name = tidy(search_term)
        return queryset.filter(party_name__icontains=name) if name else queryset, False

    @admin.display(description="For", ordering="party_name")
    def party(self, notice: Any) -> str:
        return link(Party, notice.party_id, notice.party_name)

    @admin.display(description="Notice", ordering="type")
    def meaning(self, notice: Notice) -> str:
        return MEANINGS[notice.type].replace("`", "")

    @admin.display(description="About")
    def record(self, notice: Notice) -> str:
        if notice.source is None:
            return NOTHING
        _root, table, row_id = notice.source.split("/")
        model = RESOURCES[table]
        return link(model, int(row_id), f"{model._meta.verbose_name} {row_id}")
