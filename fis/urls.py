"""The site's routes."""

from django.urls import include, path

from fis.health import healthz
from flexreg.api import urls as api
from flexreg.api.errors import unknown_path

urlpatterns = [
    path("healthz", healthz),
    *api.urlpatterns,
    path("auth/v0", unknown_path),
    path("auth/v0/", include("flexreg.oauth.urls")),
    path("", include("flexreg.admin.urls")),
    path("", include("flexreg.portal.urls")),
]

handler403 = "flexreg.portal.pages.forbidden"
handler404 = "flexreg.portal.pages.missing"
handler500 = "flexreg.portal.pages.crashed"
