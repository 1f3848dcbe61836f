"""The addresses of units and contracts."""

from django.urls import path

from flexreg.portal.units import contracts, decisions, detail, editing, listing, register, revoking

urlpatterns = [
    path("units/", listing.units),
    path("units/status/", decisions.set_status),
    path("units/validate/", decisions.validate),
    path("units/register/", register.look_up),
    path("units/register/<int:point_id>/", register.choose),
    path("units/register/<int:point_id>/new/", register.finish),
    path("units/register/<int:point_id>/<int:unit_id>/", register.finish),
    path("units/<int:id>/", detail.unit_page),
    path("units/<int:id>/edit/", editing.edit),
    path("units/<int:id>/node/", editing.set_node),
    path("units/<int:id>/status/", decisions.set_status),
    path("units/<int:id>/validate/", decisions.validate),
    path("units/<int:id>/resources/new/", editing.add_resource),
    path("units/<int:id>/resources/<int:resource_id>/edit/", editing.edit_resource),
    path("units/<int:id>/resources/<int:resource_id>/remove/", editing.remove_resource),
    path("contracts/", listing.contracts),
    path("contracts/<int:id>/", contracts.contract_page),
    path("contracts/<int:id>/edit/", contracts.correct),
    path("contracts/<int:id>/end/", contracts.end),
    path("contracts/<int:id>/withdraw/", contracts.withdraw),
    path("contracts/<int:id>/revoke/", revoking.revoke),
]
