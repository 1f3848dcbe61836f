"""The site's routes."""

from django.urls import include, path

from fis.health import healthz

urlpatterns = [
    path("healthz", healthz),
    path("api/v0/", include("flexreg.api.urls")),
    path("auth/v0/", include("flexreg.oauth.urls")),
]
