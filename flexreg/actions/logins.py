"""People's logins: setting one up, resetting it, switching it off, and choosing its password."""

import re
import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, password_validation
from django.contrib.auth.hashers import make_password
from django.contrib.auth.tokens import default_token_generator
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from flexreg.access import SYSTEM, UPDATE, Actor, Role, require
from flexreg.actions.mail import addresses, links
from flexreg.actions.transactions import together
from flexreg.actions.write import create, not_found, update
from flexreg.models import Entity, EntityType, Login
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.values import problems_with
from flexreg.refusals import CONFLICT, FORBIDDEN, Refusal

SHORTEST_PASSWORD = 12
LINK_FOLDER = "sign-in/password"
# The username of a login that nobody has named, such as one made for OpenID Connect.
UNNAMED = re.compile(r"person-[0-9a-f]{12}")


def invite(actor: Actor, entity_id: int, username: str) -> str:
    """Create or reset a person's login, and give the link at which it chooses a password.

    Its old password, its sessions, its e-mail address and any earlier link stop working at once.
    """
    with together():
        login = _reset(actor, entity_id, username)
        addresses.change(addresses.mailbox_of(login), "")
    token = default_token_generator.make_token(login)
    return f"{settings.FIS_PUBLIC_URL}/{LINK_FOLDER}/{login.id}/{token}/"


def invite_by_mail(actor: Actor, entity_id: int, username: str, address: str) -> str:
    """As `invite`, but only the address gets the link, so using it confirms the address.

    Gives the address as it is stored.
    """
    addresses.require_mail()
    with together():
        mailbox = addresses.mailbox_of(_reset(actor, entity_id, username))
        address = addresses.as_stored(address)
        # Any other address may be that of whoever the reset is to shut out.
        kept = address if address == mailbox.address else ""
        addresses.change(mailbox, kept, unconfirmed=address)
        addresses.send_link(links.INVITATION, mailbox, address)
    return address


def _reset(actor: Actor, entity_id: int, username: str) -> Login:
    login = _login_to_manage(actor, entity_id)
    if not login.is_active:
        raise Refusal(_("This login is switched off. Switch it on first."), status=CONFLICT)
    values = {"username": free_username(username, entity_id), "password": make_password(None)}
    return update(SYSTEM, Login, login.id, values)


def set_active(actor: Actor, entity_id: int, is_active: bool) -> Login:
    """Switch a person's login on or off. That covers OpenID Connect and its API clients."""
    with together():
        login = _login_to_manage(actor, entity_id)
        if entity_id == actor.entity_id and not is_active:
            raise Refusal(_("You cannot switch off your own login."), status=CONFLICT)
        values: dict[str, Any] = {"is_active": is_active}
        if not is_active:
            # Or its sessions, and a link not yet used, would work again once it is switched on.
            _end_sessions(login)
            mailbox = addresses.locked(login)
            addresses.change(mailbox, mailbox.address)
            if not login.has_usable_password():
                values["password"] = make_password(None)
        return update(SYSTEM, Login, login.id, values)


def locked(actor: Actor, entity_id: int) -> Login | None:
    """A person's login, if it has one. Nobody else manages it until the transaction ends."""
    _require_manager(actor)
    list(Entity.objects.filter(id=entity_id).select_for_update(no_key=True))
    return Login.objects.filter(entity_id=entity_id).select_for_update(no_key=True).first()


def usual_username(person: Entity) -> str | None:
    """The username that a person was given, or else its email address if it is known by one."""
    login = Login.objects.filter(entity=person).first()
    if login and not UNNAMED.fullmatch(login.username):
        return login.username
    return person.business_id if person.business_id_type == "email" else None


def vouched_for(id_type: str, business_id: str) -> Login:
    """The login of the person that an OpenID provider names, by `pid` or by `email`."""
    people = Entity.objects.filter(type=EntityType.PERSON, business_id_type=id_type)
    is_valid = ID_FORMATS[id_type].accepts(business_id) and business_id.isprintable()
    person = people.filter(business_id=business_id).first() if is_valid else None
    if person is None:
        raise Refusal(
            _("The register does not know you. Ask your organisation to add you as a member."),
            status=FORBIDDEN,
        )
    login = _login_of(person.id)
    if not login.is_active:
        raise Refusal(_("The register's operator has switched off your login."), status=FORBIDDEN)
    return login


def invited(login_id: int, token: str) -> Login | None:
    """The login that a link is for, unless the link is wrong, used, replaced or too old."""
    login = Login.objects.filter(id=login_id, is_active=True).first()
    if login is None or default_token_generator.check_token(login, token):
        return login
    mailbox = addresses.mailbox_of(login)
    is_mailed = links.INVITATION.accepts(mailbox, token) or links.RESET.accepts(mailbox, token)
    return login if is_mailed else None


def accept(login: Login, token: str, password: str) -> None:
    """Choose the password behind a link. A mailed invitation also confirms its address."""
    with together():
        mailbox = addresses.locked(login)
        if invited(login.id, token) is None:
            raise Refusal(_("This link does not work"), status=CONFLICT)
        if links.INVITATION.accepts(mailbox, token):
            mailbox.language = mailbox.language or translation.get_language()
            addresses.change(mailbox, mailbox.unconfirmed)
        set_password(login, password)


def set_password(login: Login, password: str) -> Login:
    """For a caller that has checked a link, or the old password, against this very `login`."""
    check_password(password, login.username)
    hashed = make_password(password)
    with together():
        addresses.locked(login)
        return update(SYSTEM, Login, login.id, {"password": hashed})


def check_password(password: str, username: str) -> None:
    validators: list[Any] = [
        password_validation.MinimumLengthValidator(SHORTEST_PASSWORD),
        password_validation.UserAttributeSimilarityValidator(),
        password_validation.CommonPasswordValidator(),
        password_validation.NumericPasswordValidator(),
    ]
    if problems := problems_with(Login._meta.get_field("password"), password):
        raise Refusal(" ".join(problems), field="password")
    try:
        password_validation.validate_password(password, Login(username=username), validators)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages), field="password") from None


def free_username(username: str, entity_id: int) -> str:
    """The username as it is stored, if it is valid and no other person has it."""
    username = Login.normalize_username(username).strip()
    if not username:
        raise Refusal(_("Cannot be empty."), field="username")
    if problems := problems_with(Login._meta.get_field("username"), username):
        raise Refusal(" ".join(problems), field="username")
    if Login.objects.filter(username=username).exclude(entity_id=entity_id).exists():
        raise Refusal(_("Another person has this username."), status=CONFLICT, field="username")
    return username


def _end_sessions(login: Login) -> None:
    live = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    keys = [each.pk for each in live if each.get_decoded().get(SESSION_KEY) == str(login.id)]
    Session.objects.filter(pk__in=keys).delete()


def _require_manager(actor: Actor) -> None:
    if actor.role not in (Role.FISO, Role.SYSTEM):
        raise Refusal(_("Only the register's operator can manage logins."), status=FORBIDDEN)
    require(actor, UPDATE, Entity)


def _login_to_manage(actor: Actor, entity_id: int) -> Login:
    _require_manager(actor)
    return _login_of(entity_id)


def _login_of(entity_id: int) -> Login:
    """A person's login. One that has none gets one with no password."""
    with together():
        # Locked, so that two requests do not both create it.
        entity = Entity.objects.filter(id=entity_id).select_for_update(no_key=True).first()
        if entity is None:
            raise not_found(Entity)
        if entity.type != EntityType.PERSON:
            raise Refusal(_("Only a person can have a login."), field="entity_id")
        values = {"username": f"person-{secrets.token_hex(6)}", "password": make_password(None)}
        known = Login.objects.filter(entity=entity).first()
        return known or create(SYSTEM, Login, values | {"entity_id": entity_id})
