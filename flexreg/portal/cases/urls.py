"""The addresses of cases and products. Every kind of case has the same views."""

from typing import Any

from django.urls import include, path
from django.views.generic import RedirectView

from flexreg.models import THREADS
from flexreg.portal.cases import changing, comments, deciding, detail, listing, products, starting
from flexreg.portal.cases.kinds import APPLICATIONS, SUSPENSIONS, Kind


def _routes(kind: Kind) -> Any:
    routes = [
        path("", listing.cases),
        path("new/", starting.start),
        path("<int:id>/", detail.case_page),
        path("<int:id>/edit/", changing.change),
        path("<int:id>/lift/", changing.lift)
        if kind.effect
        else path("<int:id>/decide/", deciding.decide),
    ]
    if kind.model in THREADS:
        routes += [
            path("<int:id>/comments/", comments.write),
            path("<int:id>/comments/<int:comment_id>/", comments.write),
        ]
    return path(kind.address.removeprefix("/"), include(routes), {"kind": kind})


urlpatterns = [
    *(
        path(f"{first.section}/", RedirectView.as_view(url=first.address))
        for first in (APPLICATIONS[0], SUSPENSIONS[0])
    ),
    *map(_routes, APPLICATIONS + SUSPENSIONS),
    path("products/", products.products),
    path("products/new/", products.add),
    path("products/<int:id>/switch/", products.switch),
]
