"""The portal's routes. `vocabulary.FOLDERS` and `header.SECTIONS` name the same addresses."""

from django.urls import include, path

from flexreg.portal import history, jobs
from flexreg.portal.parts import pickers
from flexreg.portal.saving import unsent

urlpatterns = [
    path("", include("flexreg.portal.people.urls")),
    path("", include("flexreg.portal.home.urls")),
    path("", include("flexreg.portal.units.urls")),
    path("", include("flexreg.portal.groups.urls")),
    path("", include("flexreg.portal.imports.urls")),
    path("", include("flexreg.portal.cases.urls")),
    path("", include("flexreg.portal.webhooks.urls")),
    path("history/<slug:resource>/<int:id>/", history.history),
    path("jobs/", jobs.index),
    path("jobs/<int:id>/", jobs.detail),
    path("jobs/<int:id>/file/", jobs.file),
    path("pick/<slug:kind>/", pickers.suggest),
    path("unsent/<slug:number>/", unsent.resume),
    path("language/", include("django.conf.urls.i18n")),
]
