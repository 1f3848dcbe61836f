"""The addresses of groups."""

from django.urls import path

from flexreg.portal.groups import checklist, detail, editing, joining, listing, members

urlpatterns = [
    path("groups/", listing.groups),
    path("groups/new/", editing.create),
    path("groups/add-units/", joining.add),
    path("groups/<int:id>/", detail.group_page),
    path("groups/<int:id>/edit/", editing.rename),
    path("groups/<int:id>/status/", editing.set_status),
    path("groups/<int:id>/share/", editing.share),
    path("groups/<int:id>/share/<int:grant_id>/stop/", editing.stop_sharing),
    path("groups/<int:id>/readiness/", checklist.readiness_page),
    path("groups/<int:id>/members/", members.members),
    path("groups/<int:id>/members/end/", members.end),
    path("groups/<int:id>/members/<int:member_id>/edit/", members.correct),
    path("groups/<int:id>/members/<int:member_id>/remove/", members.remove),
    path("groups/<int:id>/candidates/", joining.candidates),
    path("groups/<int:id>/add-units/", joining.add),
]
