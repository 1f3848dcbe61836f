"""The addresses of signing in, of a person's account, and of an organisation's pages."""

from django.urls import path

from flexreg.actions.logins import LINK_FOLDER
from flexreg.portal.people import entering, oidc, passwords, signing_in

urlpatterns = [
    path("sign-in/", signing_in.sign_in),
    path("sign-in/demo/", signing_in.sign_in_to_demo),
    path("sign-in/oidc/", oidc.depart),
    path("sign-in/oidc/callback/", oidc.arrive, name=oidc.CALLBACK),
    path(f"{LINK_FOLDER}/<int:login_id>/<slug:token>/", passwords.choose),
    path("sign-out/", entering.sign_out),
    path("party/", entering.pick_party),
    path("account/password/", passwords.change),
]
