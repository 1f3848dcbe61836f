"""The sentence beside a field for free text, which says who can read what is typed."""

from collections.abc import Collection

from django.db.models import Model
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg.access import Role
from flexreg.access.audience import all_reading_roles, reading_roles
from flexreg.models import Comment, Visibility, Webhook

READERS = {
    Role.SP: gettext_lazy("providers"),
    Role.SO: gettext_lazy("system operators"),
    Role.EU: gettext_lazy("end users"),
    Role.ES: gettext_lazy("energy suppliers"),
    Role.BRP: gettext_lazy("balance parties"),
    Role.MO: gettext_lazy("market operators"),
    Role.TP: gettext_lazy("third parties"),
    Role.ORG: gettext_lazy("organisations"),
    Role.ENT: gettext_lazy("account holders"),
    Role.FISO: gettext_lazy("the register operator"),
}


def who_reads(model: type[Model], visibility: Visibility | None = None) -> str:
    """For a comment whose visibility is still to be chosen, it covers both."""
    kinds = {"kinds": _listed(reading_roles(model))}
    if model is Webhook:
        return _("Read by %(kinds)s.") % {
            "kinds": _listed(all_reading_roles(model), _("your party"))
        }
    if not issubclass(model, Comment):
        return _("Read by those who can see the record: %(kinds)s.") % kinds
    ours = {"kinds": _listed(all_reading_roles(model), _("its author's party"))}
    sentences = {
        Visibility.ANY_INVOLVED_PARTY: (
            _("A shared comment is read by those involved in the case: %(kinds)s.") % kinds
        ),
        Visibility.SAME_PARTY: _("A private comment is read by %(kinds)s.") % ours,
    }
    return sentences[visibility] if visibility else " ".join(sentences.values())


def _listed(roles: Collection[Role], *first: str) -> str:
    names = [str(READERS[role]) for role in sorted(roles, key=list(READERS).index)]
    return str(get_text_list([*first, *names], _("and")))
