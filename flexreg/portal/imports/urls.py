"""The addresses of imports."""

from django.urls import path

from flexreg.portal.imports import pages

urlpatterns = [
    path("import/", pages.start),
    path("import/template/", pages.template),
    path("import/<int:id>/", pages.outcome),
]
