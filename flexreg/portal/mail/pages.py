"""A person's e-mail: its address, its language, and what it wants for each party."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from flexreg.access import Actor
from flexreg.access.actor import EVERYONE, MARKET_PARTIES
from flexreg.actions import mail
from flexreg.actions.mail import addresses, links, subscriptions
from flexreg.actions.mail.post import CHOICES_PAGE
from flexreg.models import Login, Mailbox, Pace
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.forms import form_page
from flexreg.portal.parts.texts import TidyField
from flexreg.portal.people.passwords import check_current, current_password_field
from flexreg.portal.saving.unsent import refused
from flexreg.portal.session import parties_of
from flexreg.refusals import CONFLICT, NOT_FOUND, Refusal

NOTHING = "nothing"
CRUMBS = [Cell(_("Your account"), "/account/"), Cell(_("E-mail"), CHOICES_PAGE)]


def _mailbox(request: HttpRequest) -> Mailbox:
    assert isinstance(request.user, Login)
    return addresses.mailbox_of(request.user)


def _radios(label: Any, choices: Any, initial: str) -> forms.ChoiceField:
    """It carries what it showed, so that an old tab undoes nothing."""
    return forms.ChoiceField(
        label=label,
        choices=choices,
        initial=initial,
        show_hidden_initial=True,
        required=False,
        widget=forms.RadioSelect,
    )


class ChoicesForm(forms.Form):
    def __init__(self, request: HttpRequest, mailbox: Mailbox) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.mailbox, self.language = mailbox, mailbox.language or translation.get_language()
        self.parties = [party for party in parties_of(request) if party.type in MARKET_PARTIES]
        paces = subscriptions.paces_of(mailbox.login)
        for party in self.parties:
            self.fields[f"party_{party.id}"] = _radios(
                f"{party.name} ({party.get_type_display()})",
                [(NOTHING, _("Nothing")), *Pace.choices],
                paces.get(party.id, NOTHING),
            )
        self.fields["language"] = _radios(_("Language"), settings.LANGUAGES, self.language)

    def store(self) -> None:
        changed = {name: self.cleaned_data[name] for name in self.changed_data}
        paces = {
            party.id: None if pace == NOTHING else Pace(pace)
            for party in self.parties
            if (pace := changed.get(f"party_{party.id}"))
        }
        subscriptions.choose(self.mailbox.login, changed.get("language") or self.language, paces)


@page(EVERYONE)
def choices(request: HttpRequest, actor: Actor) -> HttpResponse:
    if not mail.is_on():
        context = {"title": _("E-mail"), "crumbs": CRUMBS[:1]}
        return render(request, "portal/mail/off.html", context)
    form = ChoicesForm(request, _mailbox(request))
    return form_page(
        request,
        form,
        title=_("E-mail"),
        intro=_(
            "What needs action is a lost unit, a suspension, a question or a decision. "
            "The digest comes at 07:00, and has everything else in the inbox too."
        ),
        submit=_("Save"),
        perform=form.store,
        done=CHOICES_PAGE,
        message=_("Your choices are saved."),
        crumbs=CRUMBS[:1],
        template="portal/mail/choices.html",
        mailbox=form.mailbox,
    )


class AddressForm(forms.Form):
    address = TidyField(
        label=_("E-mail address"),
        help_text=_("Only you and the register's operator can see it."),
        widget=forms.EmailInput({"autocomplete": "email"}),
    )


@sensitive_post_parameters()
@page(EVERYONE)
def change_address(request: HttpRequest, actor: Actor) -> HttpResponse:
    addresses.require_mail()
    mailbox = _mailbox(request)
    form = AddressForm(
        request.POST if request.method == "POST" else None, initial={"address": mailbox.unconfirmed}
    )
    if mailbox.login.has_usable_password():
        form.fields["current"] = current_password_field(
            help_text=_("We ask, since a forgotten password can be replaced through this address.")
        )
        check_current(request, form, mailbox.login)
    return form_page(
        request,
        form,
        title=_("Your e-mail address"),
        intro=_("We send a link to the address, and use it once you have confirmed it there."),
        submit=_("Send the link"),
        perform=lambda: addresses.ask_to_confirm(mailbox.login, form.cleaned_data["address"]),
        done=CHOICES_PAGE,
        message=lambda address: _("A link is on its way to %(address)s.") % {"address": address},
        crumbs=CRUMBS,
        template="portal/people/password.html",
        username=mailbox.login.username,
    )


@page(EVERYONE)
def confirm_address(request: HttpRequest, actor: Actor, token: str) -> HttpResponse:
    mailbox = _mailbox(request)
    if not links.CONFIRMATION.accepts(mailbox, token):
        sentence = _("It has been used, has expired, or is for another login than yours.")
        title = _("This link does not work")
        return refused(request, NOT_FOUND, str(title), str(sentence), onward=CRUMBS[-1])
    address = {"address": mailbox.unconfirmed}
    return form_page(
        request,
        forms.Form(request.POST if request.method == "POST" else None),
        title=_("Confirm your e-mail address"),
        effects=[_("Your e-mail will go to %(address)s.") % address],
        submit=_("Confirm the address"),
        perform=lambda: addresses.confirm(mailbox.login, token),
        done=CHOICES_PAGE,
        message=_("%(address)s is confirmed.") % address,
        crumbs=CRUMBS,
    )


@page(EVERYONE)
def remove_address(request: HttpRequest, actor: Actor) -> HttpResponse:
    mailbox = _mailbox(request)
    if not (mailbox.address or mailbox.unconfirmed):
        raise Refusal(str(_("You have no e-mail address here.")), status=CONFLICT)
    return form_page(
        request,
        forms.Form(request.POST if request.method == "POST" else None),
        title=_("Remove your e-mail address"),
        effects=[
            _("You will get no more e-mail, and links that you have been sent stop working."),
            _("Only the register's operator can then replace a forgotten password."),
        ],
        submit=_("Remove the address"),
        perform=lambda: addresses.give_up(mailbox.login),
        done=CHOICES_PAGE,
        message=_("The address is removed."),
        crumbs=CRUMBS,
        danger=True,
    )
