"""The routes under `/api/v0`. Each is served with or without a final slash."""

from collections.abc import Iterator

from django.urls import URLPattern, re_path

from flexreg.access import CREATE, DELETE, UPDATE
from flexreg.api.errors import unknown_path
from flexreg.api.imports import Import, ImportStatus
from flexreg.api.lookups import EntityLookup, UnitLookup
from flexreg.api.openapi import document
from flexreg.api.readiness import GroupReadiness
from flexreg.api.resources import RESOURCES, Resource
from flexreg.api.views import ResourceViewSet

ID = r"(?P<id>-?[0-9]{1,19})"


def _routes(resource: Resource) -> Iterator[URLPattern]:
    def route(path: str, name: str, **methods: str | None) -> URLPattern:
        offered = {method: action for method, action in methods.items() if action}
        view = ResourceViewSet.as_view(offered, resource=resource)  # type: ignore[arg-type]
        return re_path(rf"^{resource.name}{path}/?\Z", view, name=f"{resource.name}-{name}")

    yield route("", "list", get="list", post="create" if CREATE in resource.writes else None)
    if resource.has_id:
        yield route(
            f"/{ID}",
            "detail",
            get="retrieve",
            patch="partial_update" if UPDATE in resource.writes else None,
            delete="destroy" if DELETE in resource.writes else None,
        )
    if resource.has_history:
        yield route(f"/{ID}/history", "history", get="history")


app_name = "api"
urlpatterns = [
    re_path(r"^\Z", document.page, name="page"),
    re_path(r"^openapi\.json/?\Z", document.openapi_json, name="openapi"),
    re_path(r"^entity/lookup/?\Z", EntityLookup.as_view()),
    re_path(r"^controllable_unit/lookup/?\Z", UnitLookup.as_view()),
    re_path(r"^controllable_unit/import/?\Z", Import.as_view()),
    re_path(rf"^controllable_unit/import/{ID}/?\Z", ImportStatus.as_view()),
    re_path(rf"^service_providing_group/{ID}/readiness/?\Z", GroupReadiness.as_view()),
    *(route for resource in RESOURCES.values() for route in _routes(resource)),
    re_path("", unknown_path),
]
