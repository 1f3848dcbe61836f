"""The admin's routes."""

from django.urls import path
from django.views.generic import RedirectView

from flexreg.admin.resources import site

urlpatterns = [
    path("admin", RedirectView.as_view(url="/admin/")),
    path("admin/", site.urls),
]
