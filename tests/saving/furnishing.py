"""A register in which every form can be saved, the values that cannot be guessed, and a member."""

from urllib.parse import urlsplit
from uuid import uuid4

from django.test import Client

from flexreg import models
from flexreg.access import SYSTEM, Role
from flexreg.actions import jobs
from flexreg.actions.logins import invite
from flexreg.actions.mail import links
from flexreg.portal.saving import later
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import actor_for
from tests.exchange.spreadsheets import as_csv, on
from tests.jobs.running import fail_a_task
from tests.saving.browsing import Browser, Sending

PASSWORD = "the one that it has"


class Member:
    """A person in two parties of one kind, signed in and acting as the first."""

    def __init__(self, party):
        self.party, self.other = party, build.party(Role(party.type))
        person = build.person()
        for each in (self.party, self.other):
            build.member(each, person)
        login = models.Login(entity=person, username=person.business_id)
        login.set_password(PASSWORD)
        login.save()
        mailbox = models.Mailbox.objects.create(
            login=login, address=f"{login.id}@old.example", unconfirmed=f"{login.id}@new.example"
        )
        self.confirmation = f"/account/email/confirm/{links.CONFIRMATION.token(mailbox)}/"
        # A person manages its own account as itself.
        self.identities = {actor_for(party, person).identity_id, actor_for(person).identity_id}
        actor_for(self.other, person)
        _give_jobs(actor_for(party, person))
        (client := Client()).force_login(login)
        self.browser = Browser({name: each.value for name, each in client.cookies.items()})
        self.browser.get("/party/")
        self.choose(party)
        self.tab = f"/as/{party.id}"

    def choose(self, party):
        assert self.post("/party/", party=[party.id]).location

    def post(self, address, **values):
        token = {"csrfmiddlewaretoken": [self.browser.cookies["csrftoken"]]}
        return self.browser.post(Sending(address, values | token))


def _give_jobs(actor):
    """One to cancel, one to try again, and one that has made a file."""
    done, failed, _waiting = (jobs.begin(actor, later.EXPORT, "Units") for _job in range(3))
    jobs.give_up(failed.id)
    models.Job.objects.filter(id=done.id).update(
        state="done", ended_at=done.queued_at, result={"file": "units.csv", "bytes": 0}
    )


class Register:
    """The full register, and what its forms lack there: something still to begin or to undo."""

    def __init__(self):
        self.parties = {
            caller.actor.role: models.Party.objects.get(id=caller.actor.party_id)
            for caller in fill().values()
            if caller.actor.party_id
        }
        provider, end_user = self.parties[Role.SP], self.parties[Role.EU]
        self.area = models.GridArea.objects.earliest("id")
        point = build.point(self.area, end_user)
        build.contract(build.unit(point, name="A rival's"), build.party(Role.SP), end_user)
        # Its contract is young enough to withdraw, and it is in no group.
        unit = self.unit = build.unit(point, name="Young")
        build.technical_resource(unit)
        build.contract(unit, provider, end_user, start=-2)
        build.edit(unit, status="active")
        for model in (models.ProviderSuspension, models.GridSuspension, models.GroupSuspension):
            build.remove(model.objects.latest("id"))
        build.make(models.Webhook, party_id=provider.id, url="https://receiver.invalid/active")
        fail_a_task()
        # No group is shared with it yet.
        build.party(Role.TP)
        self.invitation = urlsplit(invite(SYSTEM, build.person().id, "invited")).path

    def samples(self, role):
        """What to type, by a pattern for the end of a form's route, a space, and a field's name."""
        node = str(uuid4())
        change = {"name": "Imported"} if role is Role.SP else {"grid_node_id": node}
        area = {"area": self.area.business_id, "valid_from": on(0), "name": "Imported"}
        return {
            " current": PASSWORD,
            " (password|again)": "several unrelated words",
            " public_key": "",
            "/email/address/ address": "another@new.example",
            " url": "https://receiver.invalid/new",
            " last_notification_id": 0,
            "/node/ grid_node_id": node,
            "/register/ accounting_point": self.unit.point.business_id,
            "/register/ end_user": self.parties[Role.EU].entity.business_id,
            "/import/ file": as_csv([{"Unit UUID": self.unit.business_id} | change]),
            "/grid/ file": as_csv([area]),
            "(/members/new|/entity/add)/ business_id": "01819999999",
            "/members/new/ name": "New Member",
            " (org|company-business_id)": "999999999",
            " (gln|parties-0-business_id)|/party/add/ business_id": build.gs1(13),
            " parties-0-type": "service_provider",
            "/accountingpoint/add/ business_id": build.gs1(18),
            "/gridarea/add/ business_id": build.eic_y(),
            "/(point|area)[a-z]+/add/ valid_from": on(build.LONG_AGO - 20),
            "/(point|area)[a-z]+/add/ valid_to": on(build.LONG_AGO - 10),
            "suspension/add/ provider": self.parties[Role.SP].id,
            "suspension/add/ operator": self.parties[Role.SO].id,
        }

    def member(self, role):
        member = Member(self.parties[role])
        # So that the newest notification, which the admin lists first, is one that it may change.
        event = models.Notification.objects.filter(party=member.party).latest("id").event
        news = models.Event.objects.create(
            time=event.time, type=event.type, source=event.source, subject=event.subject
        )
        build.make(models.Notification, event_id=news.id, party_id=member.party.id)
        return member
