"""Fields for free text, in the portal and the admin."""

import re
from typing import Any

from django import forms
from django.db import models
from django.utils.html import format_html
from django.utils.translation import gettext as _

from flexreg.models import Comment, Visibility
from flexreg.portal.parts.markup import as_content, is_formatted
from flexreg.portal.parts.readers import who_reads
from flexreg.reading.texts import tidy

LONG_TEXT = ("details", "notes", "grid_validation_notes", "content")


def is_text(field: models.Field) -> bool:
    return isinstance(field, models.CharField | models.TextField) and not field.choices


def text_field(field: models.Field, **options: Any) -> forms.Field:
    """The form field for a model's field of which `is_text` holds."""
    is_comment = issubclass(field.model, Comment) and field.name == "content"
    kind = CommentField if is_comment else TextField
    made = field.formfield(form_class=kind, stored_in=field.model, **options)
    assert made is not None
    return made


def _with_plain_breaks(text: Any) -> str:
    return re.sub("\r\n?", "\n", str(text or ""))


class TidyField(forms.CharField):
    """Text without the marks that came along unseen when it was pasted."""

    def to_python(self, value: Any) -> str | None:
        return super().to_python(tidy(str(value or "")))


class TextField(TidyField):
    """Text that is stored. Whatever help it is given, it goes on to say who reads it.

    Browsers send every line break as CR LF, which is counted and stored as one character.
    """

    def __init__(self, *, stored_in: type[models.Model], **options: Any) -> None:
        self.stored_in = stored_in
        super().__init__(**options)

    @property
    def readers(self) -> str:
        return who_reads(self.stored_in)

    @property
    def help_text(self) -> Any:
        return format_html('{} <span class="readers">{}</span>', self._help, self.readers)

    @help_text.setter
    def help_text(self, text: Any) -> None:
        self._help = text

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        """With `maxlength`, a browser cuts pasted text short without a word."""
        attributes = super().widget_attrs(widget)
        attributes.pop("maxlength", None)
        return attributes

    def has_changed(self, initial: Any, data: Any) -> bool:
        shown = _with_plain_breaks(initial)
        # A box of one line drops the breaks of what it is given.
        untouched = [shown, shown.replace("\n", "")] if self._is_one_line else [shown]
        return not self.disabled and _with_plain_breaks(data) not in untouched

    @property
    def _is_one_line(self) -> bool:
        return not isinstance(self.widget, forms.Textarea)


class CommentField(TextField):
    """Cleans typed text to a comment's content. Start it from `as_text` of what is stored."""

    def __init__(self, *, visibility: Visibility | None = None, **options: Any) -> None:
        """Give `visibility` if the form offers no choice of it."""
        self.visibility = visibility
        super().__init__(**options)

    @property
    def readers(self) -> str:
        return who_reads(self.stored_in, self.visibility)

    def clean(self, value: Any) -> str:
        content = as_content(super().clean(value))
        if self.max_length and len(content) > self.max_length:
            sentence = _(
                "Signs such as < and & take extra room in a comment. "
                "Shorten it by %(count)s characters."
            )
            raise forms.ValidationError(sentence % {"count": len(content) - self.max_length})
        return content

    def warn_of_formatting(self, content: str) -> None:
        if is_formatted(content):
            self.help_text = _(
                "This comment has formatting or links, which go if you change its text."
            )
