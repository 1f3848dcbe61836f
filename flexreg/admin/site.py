"""The admin site: who gets in, its routes, and its index by subject."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.conf import settings
from django.contrib import admin
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import ForeignKey
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import path
from django.utils import translation
from django.utils.functional import SimpleLazyObject

from flexreg.access import READ
from flexreg.actions.identities import assumable_parties
from flexreg.admin import jobs
from flexreg.admin.acting import allows, fiso, operator_of
from flexreg.admin.display import describe
from flexreg.admin.grid import can_load_grid, load_grid
from flexreg.admin.onboarding import can_onboard, onboard, onboarded
from flexreg.admin.popups import close_popup
from flexreg.admin.switches import can_rank, switches
from flexreg.models import PartyType
from flexreg.portal.pages import PICK_PARTY
from flexreg.portal.session import person_of

# The portal does these.
LEFT_OUT = ("login", "logout", "password_change", "password_change_done", "view_on_site")


class Suggestions(AutocompleteJsonView):
    def process_request(self, request: HttpRequest) -> Any:
        term, pages, field, to_field = super().process_request(request)  # type: ignore[misc]
        if not isinstance(field, ForeignKey):
            raise PermissionDenied
        return term, pages, field, to_field

    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, str]:
        return {"id": str(obj.id), "text": describe(obj)}


class OperatorSite(admin.AdminSite):
    site_header = site_title = "FIS admin"
    # Lists need the width.
    enable_nav_sidebar = False
    index_title = "The register"
    index_template = "admin/subjects.html"

    def has_permission(self, request: HttpRequest) -> bool:
        return operator_of(request) is not None

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        protected = super().admin_view(view, cacheable)

        @wraps(view)
        def guarded(request: HttpRequest, *arguments: Any, **options: Any) -> Any:
            person = person_of(request)
            if person is None:
                return redirect_to_login(request.get_full_path())
            if not self.has_permission(request):
                if assumable_parties(person).filter(type=PartyType.FISO).exists():
                    return redirect_to_login(request.get_full_path(), PICK_PARTY)
                raise PermissionDenied
            # The models' names are not translated, and half a translation reads worse than none.
            translation.activate(settings.LANGUAGE_CODE)
            return protected(request, *arguments, **options)

        return guarded

    def get_urls(self) -> list[Any]:
        kept = [url for url in super().get_urls() if getattr(url, "name", None) not in LEFT_OUT]

        def framed(view: Callable[..., Any]) -> Any:
            return self.admin_view(
                lambda request, **arguments: view(request, self.each_context(request), **arguments)
            )

        return [
            path("withdrawn-switches/", framed(switches), name="withdrawn_switches"),
            path("onboard/", framed(onboard), name="onboard"),
            path("onboard/<slug:number>/", framed(onboarded), name="onboarded"),
            path("grid/", framed(load_grid), name="grid"),
            path("grid/<int:id>/", framed(load_grid), name="grid_upload"),
            path("jobs/", framed(jobs.overview), name="jobs"),
            path("jobs/<int:id>/", framed(jobs.detail), name="job"),
            path("jobs/tasks/<int:id>/retry/", framed(jobs.retry_task), name="retry_task"),
            path("popup/<slug:number>/", framed(close_popup), name="close_popup"),
            *kept,
        ]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        tasks = {"can_onboard": can_onboard(fiso(request)), "can_load_grid": can_load_grid(request)}
        reports = {"can_rank": can_rank(request), "can_oversee": jobs.can_oversee(request)}
        return super().each_context(request) | tasks | reports

    def readable_models(self, request: HttpRequest) -> list[Any]:
        return [model for model in self._registry if allows(request, READ, model)]

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Django asks for this on every page, and only the index shows it."""
        return cast(list[Any], SimpleLazyObject(lambda: self._subjects(request)))

    def _subjects(self, request: HttpRequest) -> list[Any]:
        """Subjects stand in for apps, in the order of registration."""
        subjects: dict[str, list[Any]] = {}
        for app in self._build_app_dict(request).values():
            for entry in app["models"]:
                pages: Any = self.get_model_admin(entry["model"])
                entry["purpose"] = _purpose(entry["model"])
                subjects.setdefault(pages.subject, []).append(entry)
        return [
            {"name": name, "app_label": f"subject{place}", "app_url": "/admin/#", "models": entries}
            for place, (name, entries) in enumerate(subjects.items())
        ]

    def app_index(self, request: HttpRequest, app_label: str, extra_context: Any = None) -> Any:
        return redirect("admin:index")

    def autocomplete_view(self, request: HttpRequest) -> Any:
        return Suggestions.as_view(admin_site=self)(request)


def _purpose(model: Any) -> str:
    """The first sentence of a model's docstring. Django makes up one that lists the fields."""
    sentence, stop, _rest = model.__doc__.partition(".")
    return sentence.replace("`", "") + stop if stop else ""
