"""The site's routes."""

from django.urls import include, path

urlpatterns = [
    path("api/v0/", include("flexreg.api.urls")),
    path("auth/v0/", include("flexreg.oauth.urls")),
]
