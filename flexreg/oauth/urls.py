"""The routes of `/auth/v0`, each with and without a final slash."""

from django.urls import re_path

from flexreg.oauth import views

urlpatterns = [
    re_path(r"^token/?$", views.token),
    re_path(r"^userinfo/?$", views.userinfo),
    re_path(r"^assume/?$", views.leave_party),
    re_path(r"^openapi\.json/?$", views.openapi_json),
    re_path(r"", views.unknown_path),
]
