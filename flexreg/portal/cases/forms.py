"""The form for what a case holds besides its status: products and a reason."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import HttpRequest

from flexreg.access import Actor
from flexreg.portal.cases.kinds import Kind
from flexreg.portal.parts.cells import fields_of
from flexreg.portal.parts.fields import form_field
from flexreg.portal.parts.forms import RecordForm
from flexreg.vocabulary import LABELS, PRODUCTS


class CaseForm(RecordForm):
    names = ["product_type_ids", "reason"]

    def __init__(
        self,
        request: HttpRequest,
        actor: Actor,
        kind: Kind,
        case: Any = None,
        *,
        products: Iterable[int],
    ) -> None:
        self.model = kind.model  # type: ignore[misc]
        super().__init__(request, actor, case)
        if "product_type_ids" in self.fields:
            choices = [(product, PRODUCTS[product]) for product in sorted(products)]
            field = form_field(kind.model, "product_type_ids", choices=choices)
            self.fields["product_type_ids"] = field
        if "reason" in self.fields:
            self.fields["reason"] = forms.ChoiceField(
                label=LABELS["reason"],
                choices=fields_of(kind.model)["reason"].flatchoices,
                widget=forms.RadioSelect,
            )
