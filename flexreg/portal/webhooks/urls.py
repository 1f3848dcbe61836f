"""The addresses of webhooks."""

from django.urls import path

from flexreg.portal.webhooks import changing, showing

urlpatterns = [
    path("webhooks/", showing.index),
    path("webhooks/new/", changing.add),
    path("webhooks/<int:id>/", showing.detail),
    path("webhooks/<int:id>/edit/", changing.edit),
    path("webhooks/<int:id>/pause/", changing.pause),
    path("webhooks/<int:id>/resume/", changing.resume),
    path("webhooks/<int:id>/replay/", changing.replay),
    path("webhooks/<int:id>/secret/", changing.rotate),
    path("webhooks/<int:id>/test/", changing.send_test),
    path("webhooks/<int:id>/delete/", changing.delete),
]
