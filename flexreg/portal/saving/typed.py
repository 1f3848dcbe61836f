"""What a person typed in a form: to show it, to carry it to the next page, and to know it again."""

from hashlib import file_digest
from typing import Any

from django.http import HttpRequest
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from flexreg.actions import retries
from flexreg.models.values import UNSTORABLE
from flexreg.portal.saving import tickets
from flexreg.vocabulary import LABELS

# The fields and buttons of the mechanism itself. The admin's buttons start with an underscore.
OWN = {"csrfmiddlewaretoken", tickets.FIELD, "save", "revise", "confirmed", "preview"}
# These are never shown, carried or stored.
PASSWORDS = {"password", "again", "current"}
_BOOKKEEPING = ("id", "seen_at", "seen", "next", "up_to", "end_user_id")

Fields = list[tuple[str, str]]


def fields_sent(request: HttpRequest, *, with_own: bool = False) -> Fields:
    return [
        (name, str(value))
        for name, values in request.POST.lists()
        for value in values
        if name != "csrfmiddlewaretoken" and (with_own or name not in OWN)
    ]


def can_be_carried(request: HttpRequest) -> bool:
    return not request.FILES and not PASSWORDS & request.POST.keys()


def digest_of(request: HttpRequest) -> str:
    """The same for each step of one sending: the form, its preview and the confirmation."""
    fields = sorted(field for field in fields_sent(request) if not field[0].startswith("_"))
    files = []
    for name in sorted(request.FILES):
        file: Any = request.FILES[name]
        files.append(file_digest(file.file, "sha256").hexdigest())
        file.seek(0)
    return retries.digest(request.path_info, sorted(request.GET.lists()), fields, files)


def subject_of(request: HttpRequest) -> str:
    """A few words by which the person knows what it saved."""
    typed = (
        request.POST.get(name, "").strip() for name in ("name", "contract_reference", "content")
    )
    text = UNSTORABLE.sub("", next(filter(None, typed), ""))
    return text and _("“%s”") % Truncator(text).chars(80)


def in_words(fields: Fields) -> list[tuple[Any, str]]:
    """Each value with its label, for a page that no longer has the form itself."""
    shown = []
    for full_name, value in fields:
        # The admin's lines are named as `contract-0-valid_from`.
        name = full_name.rpartition("-")[2]
        is_ours = name in (*OWN, *PASSWORDS, *_BOOKKEEPING) or name[:1] == "_" or name.isupper()
        if value.strip() and not is_ours and "__prefix__" not in full_name:
            label = LABELS.get(name) or LABELS.get(f"{name}_id")
            shown.append((label or name.replace("_", " ").capitalize(), value))
    return shown
