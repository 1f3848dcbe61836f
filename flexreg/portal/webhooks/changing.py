"""The forms that make, change, test and delete a webhook."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import CREATE, DELETE, UPDATE, Actor, Operation
from flexreg.actions.webhooks import deliveries, signing
from flexreg.models import Webhook
from flexreg.models.webhooks import WebhookStatus
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.fields import WholeNumberField
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.saving import locker
from flexreg.portal.webhooks.showing import HOME, link, secret_name


class AddressForm(RecordForm):
    model = Webhook
    names = ("url",)


class ReplayForm(RecordForm):
    """Apart from the address, or saving that would put back the cursor that its page showed."""

    model = Webhook
    names = ("last_notification_id",)

    def __init__(self, request: HttpRequest, actor: Actor, webhook: Webhook) -> None:
        super().__init__(request, actor, webhook)
        self.fields["last_notification_id"] = WholeNumberField(
            label=_("Start after notification number"),
            help_text=_("With 0, all your party's notifications are sent."),
            min_value=0,
        )


def _own(actor: Actor, id: int) -> Webhook:
    """FISO may update any, but only to pause it. It may delete just those that it can change."""
    return _to(DELETE, actor, id)


def _to(operation: Operation, actor: Actor, id: int) -> Webhook:
    webhook = fetch(actor, Webhook, id)
    require_can(actor, operation, webhook)
    return webhook


def _showing_secret(request: HttpRequest) -> Callable[[Webhook], str]:
    def done(webhook: Webhook) -> str:
        locker.put(request, secret_name(webhook), signing.secret_of(webhook))
        return str(link(webhook).href)

    return done


def _page_of(request: HttpRequest, form: RecordForm, title: str, **options: Any) -> HttpResponse:
    """A form about one webhook, which leads back to it."""
    back = link(form.row)
    usual: dict[str, Any] = {"submit": title, "done": back.href, "crumbs": [HOME, back]}
    return form_page(request, form, title=title, **usual | options)


@page()
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    require_can(actor, CREATE, Webhook(party_id=actor.party))
    form = AddressForm(request, actor)
    return form_page(
        request,
        form,
        title=_("New webhook"),
        intro=_(
            "From now on, the register posts your party's notifications to this address. "
            "The next page shows the secret that signs them, for a few minutes only."
        ),
        submit=_("Make the webhook"),
        perform=lambda: actions.create(actor, Webhook, form.values()),
        done=_showing_secret(request),
        message=_("The webhook is made."),
        crumbs=[HOME],
    )


@page()
def edit(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = AddressForm(request, actor, _own(actor, id))
    return _page_of(
        request,
        form,
        _("Edit the webhook"),
        intro=_("What is waiting goes to the new address, signed with the same secret."),
        submit=_("Save"),
        perform=form.update,
        message=_("The webhook is saved."),
    )


@page()
def replay(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = ReplayForm(request, actor, _own(actor, id))
    name = "last_notification_id"
    return _page_of(
        request,
        form,
        _("Send again"),
        intro=_("Lower the number to have notifications sent again, or raise it to skip some."),
        submit=_("Save"),
        perform=lambda: form.update({name: form.cleaned_data[name]}),
        message=_("The webhook is saved."),
    )


@page()
def pause(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = RecordForm(request, actor, _to(UPDATE, actor, id))
    return _page_of(
        request,
        form,
        _("Pause the webhook"),
        effects=[_("Nothing is sent until its party resumes it. No notification is lost.")],
        perform=lambda: form.update({"status": WebhookStatus.PAUSED}),
        message=_("The webhook is paused."),
    )


@page()
def resume(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = RecordForm(request, actor, _own(actor, id))
    return _page_of(
        request,
        form,
        _("Resume the webhook"),
        effects=[_("What has been waiting is sent at once, in order.")],
        perform=lambda: form.update({"status": WebhookStatus.ACTIVE}),
        message=_("The webhook is active."),
    )


@page()
def rotate(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = RecordForm(request, actor, _own(actor, id))
    return _page_of(
        request,
        form,
        _("Make a new secret"),
        effects=[
            _("The old secret signs too for a day. Give your system the new one before then."),
            _("The next page shows the new secret, for a few minutes only."),
        ],
        perform=lambda: form.update({"secret": signing.ROTATE}),
        done=_showing_secret(request),
        message=_("The webhook has a new secret."),
    )


@page()
def send_test(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    return _page_of(
        request,
        RecordForm(request, actor, _own(actor, id)),
        _("Send a test"),
        effects=[_("The register posts one signed delivery that holds no notifications.")],
        perform=lambda: deliveries.queue_test(actor, id),
        message=_("The test is sent. Its outcome is among the attempts below."),
    )


@page()
def delete(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    form = RecordForm(request, actor, _own(actor, id))
    return _page_of(
        request,
        form,
        _("Delete the webhook"),
        effects=[_("Nothing more is sent to it. The notifications stay in your party's inbox.")],
        perform=form.delete,
        done=HOME.href,
        message=_("The webhook is deleted."),
        danger=True,
    )
