"""A case's thread: showing it, writing in it, and editing one's own comments."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import CREATE, UPDATE, Actor, may, visible
from flexreg.models import THREADS, Visibility
from flexreg.portal.cases.kinds import Kind, crumbs_to
from flexreg.portal.header import TRADERS
from flexreg.portal.pages import can, fetch, page, require_can
from flexreg.portal.parts.cells import Cell, Links, plain
from flexreg.portal.parts.fields import form_field
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.markup import as_html
from flexreg.portal.parts.paging import page_of
from flexreg.portal.parts.texts import CommentField
from flexreg.reports.history import authors
from flexreg.vocabulary import address_of, history_of


@dataclass(frozen=True)
class Entry:
    author: str
    time: Cell
    is_private: bool
    content: SafeString
    links: Links


class CommentForm(RecordForm):
    names = ["content", "visibility"]

    def __init__(self, request: HttpRequest, actor: Actor, kind: Kind, row: Any = None) -> None:
        self.model = THREADS[kind.model]  # type: ignore[misc]
        super().__init__(request, actor, row)
        self.fields["visibility"] = form_field(self.model, "visibility", widget=forms.RadioSelect)
        if row and isinstance(content := self.fields.get("content"), CommentField):
            content.warn_of_formatting(row.content)


def thread_of(request: HttpRequest, actor: Actor, kind: Kind, case: Any) -> dict[str, Any]:
    """For `portal/cases/thread.html`."""
    thread = THREADS[kind.model]
    newest = visible(actor, thread).filter(case_id=case.id).order_by("-created_at", "-id")
    shown = page_of(request.GET, newest, "comments", by_age=True)
    comments = shown.rows[::-1]
    names = authors(actor, (comment.created_by for comment in comments))

    def entry(comment: Any) -> Entry:
        links = []
        if comment.recorded_at != comment.created_at:
            links.append(Cell(_("Edited"), history_of(comment)))
        if can(actor, UPDATE, comment):
            links.append(Cell(_("Edit"), f"{address_of(case)}comments/{comment.id}/"))
        return Entry(
            names[comment.created_by],
            plain(comment.created_at),
            comment.visibility == Visibility.SAME_PARTY,
            as_html(comment.content),
            Links(links),
        )

    writes = can(actor, CREATE, thread(case_id=case.id))
    return {
        "entries": [entry(comment) for comment in comments],
        "pager": shown.pager,
        "form": CommentForm(request, actor, kind) if writes else None,
        "is_outsider": not writes and may(actor, CREATE, thread),
    }


def offer_comment(form: RecordForm, actor: Actor, kind: Kind) -> None:
    """Let a decision or a suspension carry a word to the provider. See `send_comment`."""
    if kind.model in THREADS and may(actor, CREATE, THREADS[kind.model]):
        form.fields["content"] = form_field(
            THREADS[kind.model], "content", required=False, visibility=Visibility.ANY_INVOLVED_PARTY
        )


def send_comment(form: RecordForm, actor: Actor, case: Any) -> None:
    if content := form.cleaned_data.get("content"):
        thread = THREADS[type(case)]
        values = {
            "case_id": case.id,
            "content": content,
            "visibility": Visibility.ANY_INVOLVED_PARTY.value,
        }
        actions.create(actor, thread, values)


@page(TRADERS)
def write(
    request: HttpRequest, actor: Actor, kind: Kind, id: int, comment_id: int | None = None
) -> HttpResponse:
    case, thread = fetch(actor, kind.model, id), THREADS[kind.model]
    comment = None if comment_id is None else fetch(actor, thread, comment_id)
    if comment and comment.case_id != case.id:
        raise actions.not_found(thread)
    require_can(actor, UPDATE if comment else CREATE, comment or thread(case_id=case.id))
    form = CommentForm(request, actor, kind, comment)

    def save() -> Any:
        if comment:
            return form.update()
        return actions.create(actor, thread, form.values() | {"case_id": case.id})

    return form_page(
        request,
        form,
        title=_("Edit the comment") if comment else _("Write a comment"),
        submit=_("Save"),
        perform=save,
        done=address_of(case),
        message=_("The comment is saved."),
        crumbs=crumbs_to(actor, kind, case),
    )
