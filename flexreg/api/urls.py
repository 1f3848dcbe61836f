"""An edition's routes. Each is served with or without a final slash."""

from collections.abc import Iterator
from typing import Any

from django.urls import URLPattern, include, path, re_path

from flexreg.api.editions import SERVED
from flexreg.api.errors import unknown_path
from flexreg.api.imports import Import, ImportStatus
from flexreg.api.lookups import EntityLookup, UnitLookup
from flexreg.api.openapi import document
from flexreg.api.readiness import GroupReadiness
from flexreg.api.resources import ApiEdition, Resource
from flexreg.api.revoking import Revoke
from flexreg.api.rotating import Rotate

ID = r"(?P<id>-?[0-9]{1,19})"

# After a resource's name: the rest of the path, the route's name, and the action for each method.
RESOURCE_ROUTES = [
    ("", "list", {"get": "list", "post": "create"}),
    (f"/{ID}", "detail", {"get": "retrieve", "patch": "partial_update", "delete": "destroy"}),
    (f"/{ID}/history", "history", {"get": "history"}),
]
OTHER_ROUTES: dict[str, Any] = {
    "entity/lookup": EntityLookup,
    "controllable_unit/lookup": UnitLookup,
    "controllable_unit/import": Import,
    f"controllable_unit/import/{ID}": ImportStatus,
    f"controllable_unit_service_provider/{ID}/revoke": Revoke,
    f"service_providing_group/{ID}/readiness": GroupReadiness,
    f"webhook/{ID}/rotate": Rotate,
}


def routes(edition: ApiEdition) -> list[Any]:
    operations = [
        re_path(rf"^{rest}/?\Z", view.as_view(edition=edition))
        for rest, view in OTHER_ROUTES.items()
    ]
    for resource in edition.resources.values():
        operations += _resource_routes(resource)
    page = document.page_view(edition)
    everything = [
        re_path(r"^\Z", page, name="page"),
        re_path(r"^openapi\.json/?\Z", document.json_view(edition, operations), name="openapi"),
        *operations,
        re_path("", unknown_path),
    ]
    root = edition.path.removeprefix("/")
    return [path(root, page), path(f"{root}/", include((everything, "api"), edition.key.name))]


def _resource_routes(resource: Resource) -> Iterator[URLPattern]:
    for rest, name, actions in RESOURCE_ROUTES:
        if offered := {
            method: action for method, action in actions.items() if resource.offers(action)
        }:
            view = resource.viewset.as_view(offered, edition=resource.edition, resource=resource)
            yield re_path(rf"^{resource.name}{rest}/?\Z", view, name=f"{resource.name}-{name}")


urlpatterns = [route for edition in SERVED.values() for route in routes(edition)]
