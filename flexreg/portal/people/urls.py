"""The addresses of signing in, of a person's account, and of an organisation's pages."""

from django.urls import path

from flexreg.actions.logins import LINK_FOLDER
from flexreg.portal.mail import pages as mail
from flexreg.portal.pages import View
from flexreg.portal.people import account, clients, entering, members, oidc, passwords, signing_in
from flexreg.portal.people.keepers import for_organisation, for_person

CLIENT_PAGES: dict[str, View] = {
    "new/": clients.add,
    "<int:id>/": clients.detail,
    "<int:id>/edit/": clients.edit,
    "<int:id>/secret/": clients.renew_secret,
    "<int:id>/secret/remove/": clients.remove_secret,
    "<int:id>/delete/": clients.delete,
}

urlpatterns = [
    path("sign-in/", signing_in.sign_in),
    path("sign-in/demo/", signing_in.sign_in_to_demo),
    path("sign-in/forgot/", passwords.forgot),
    path("sign-in/oidc/", oidc.depart),
    path("sign-in/oidc/callback/", oidc.arrive, name=oidc.CALLBACK),
    path(f"{LINK_FOLDER}/<int:login_id>/<slug:token>/", passwords.choose),
    path("sign-out/", entering.sign_out),
    path("party/", entering.pick_party),
    path("account/", for_person(account.account)),
    path("account/password/", passwords.change),
    path("account/email/", mail.choices),
    path("account/email/address/", mail.change_address),
    path("account/email/confirm/<slug:token>/", mail.confirm_address),
    path("account/email/remove/", mail.remove_address),
    *(path(f"account/clients/{route}", for_person(view)) for route, view in CLIENT_PAGES.items()),
    path("organisation/clients/", for_organisation(clients.index)),
    *(
        path(f"organisation/clients/{route}", for_organisation(view))
        for route, view in CLIENT_PAGES.items()
    ),
    path("organisation/members/", members.index),
    path("organisation/members/new/", members.add),
    path("organisation/members/<int:id>/edit/", members.edit),
    path("organisation/members/<int:id>/remove/", members.remove),
]
