"""An operator's decision on an application. The times of approval follow from it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.access import UPDATE, Actor, Role
from flexreg.actions.change import with_values
from flexreg.portal.cases.comments import offer_comment, send_comment
from flexreg.portal.cases.kinds import Kind, crumbs_to, spell_products
from flexreg.portal.cases.offers import lapsed_products
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.forms import form_page
from flexreg.portal.parts.markup import as_typed
from flexreg.portal.parts.notes import NotedForm
from flexreg.portal.parts.tables import facts
from flexreg.vocabulary import address_of

DECIDERS = {Role.SO, Role.FISO}


class DecisionForm(NotedForm):
    names = ["status", "notes"]

    def __init__(
        self, request: HttpRequest, actor: Actor, kind: Kind, case: Any, *, is_stuck: bool
    ) -> None:
        self.model, self.kind = kind.model, kind  # type: ignore[misc]
        super().__init__(request, actor, case)
        open_to = {kind.refusal} if is_stuck else kind.statuses.keys() - {"requested"}
        self.fields["status"] = forms.ChoiceField(
            label=_("Decision"),
            widget=forms.RadioSelect,
            choices=[
                (status, kind.label(status))
                for status in kind.statuses
                if status in open_to or status == case.status
            ],
        )
        if any(getattr(case, stamp) for stamp in kind.stamps):
            sentence = _("The approval stays in force unless you choose “%(refusal)s”.")
            self.fields["status"].help_text = sentence % {"refusal": kind.label(kind.refusal or "")}
        if "notes" in self.fields:
            self.ask_for_note()
        offer_comment(self, actor, kind)

    def decision(self) -> dict[str, Any]:
        values = self.values()
        if "status" not in values:
            return values
        if values["status"] == self.kind.refusal:
            return values | dict.fromkeys(self.kind.stamps)
        stamp = self.kind.statuses[values["status"]].stamp
        return values | ({stamp: timezone.now()} if stamp else {})

    def effects(self) -> list[str]:
        """What a refusal, or the end of an approval, brings. Other decisions need no warning."""
        decision = self.decision()
        decided = with_values(self.row, decision)
        ends = self.row.in_force and not decided.in_force
        if not ends and decision.get("status") != self.kind.refusal:
            return []
        ending = _("The approval ends at once. What rests on it is no longer ready for market.")
        return [
            _("The status becomes: %(status)s.") % {"status": decided.get_status_display()},
            *([ending] if ends else []),
            self._explanation(),
            _("The provider is told."),
        ]

    def _explanation(self) -> str:
        """A kind of case that has no notes is explained in a comment."""
        if "notes" in self.fields:
            return self.note_effect()
        if comment := as_typed(self.cleaned_data.get("content", "")):
            return _("The comment that goes with it: “%(comment)s”") % {"comment": comment}
        return _("No comment goes with it.")


def why_stuck(actor: Actor, case: Any) -> str:
    """Why the rules let a group application go nowhere but to `rejected`, if they do."""
    lapsed = lapsed_products(actor, case)
    sentence = _(
        "This application cannot move forward while it lists a product that the operator is not "
        "buying, or has not qualified the company for: %(products)s."
    )
    return sentence % {"products": spell_products(lapsed)} if lapsed else ""


@page(DECIDERS)
def decide(request: HttpRequest, actor: Actor, kind: Kind, id: int) -> HttpResponse:
    case = fetch(actor, kind.model, id)
    require_can(actor, UPDATE, case)
    stuck = why_stuck(actor, case)
    form = DecisionForm(request, actor, kind, case, is_stuck=bool(stuck))
    effects = form.effects() if form.is_valid() else []

    def save() -> None:
        form.update(form.decision())
        send_comment(form, actor, case)

    return form_page(
        request,
        form,
        title=_("Decide"),
        intro=stuck,
        submit=_("Save the decision"),
        perform=save,
        preview=(lambda saved: {"effects": effects}) if effects else None,
        danger=bool(effects),
        done=address_of(case),
        message=_("The decision is saved."),
        crumbs=crumbs_to(actor, kind, case),
        template="portal/cases/form.html",
        facts=facts(actor, case, kind.having(kind.subject_field, "product_type_ids", "status")),
    )
