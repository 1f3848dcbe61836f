"""Where a person gets mail, and what it has chosen to hear of."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import one_of
from flexreg.models.logins import Login
from flexreg.models.parties import Party


class Mailbox(models.Model):
    login = models.OneToOneField(Login, models.CASCADE, primary_key=True, related_name="+")
    # Confirmed, or else empty.
    address = models.CharField(default="", db_index=True)
    # The address that an invitation or a link to confirm has gone to.
    unconfirmed = models.CharField(default="")
    # Empty until the person has been here.
    language = models.CharField(default="")
    # Raising it ends every link that has been mailed, or is about to be.
    generation = models.PositiveIntegerField(default=0)

    class Meta:
        db_table = "mailbox"
        default_permissions = ()


class Pace(models.TextChoices):
    DAILY = "daily", _("A daily digest")
    AT_ONCE = "at_once", _("What needs action, at once")


class Subscription(models.Model):
    """A cursor on a party's notifications. A person who wants no mail for a party has none."""

    mailbox = models.ForeignKey(Mailbox, models.CASCADE, related_name="+", db_index=False)
    party = models.ForeignKey(Party, models.CASCADE, related_name="+")
    pace = models.CharField(choices=Pace)
    last_notification_id = models.BigIntegerField()
    next_digest_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        db_table = "mail_subscription"
        default_permissions = ()
        constraints = [
            one_of("pace", Pace),
            models.UniqueConstraint(fields=["mailbox", "party"], name="mail_subscription_once"),
        ]
