"""The tag and the filter that every template has."""

from typing import Any

from django import template
from django.utils.html import format_html

from flexreg.portal import tabs
from flexreg.portal.saving import locker, tickets

register = template.Library()
register.filter("in_tab", tabs.in_tab)


@register.simple_tag(takes_context=True)
def ticket(context: Any, reusable: bool = False) -> str:
    """Put it beside `{% csrf_token %}` in every form that writes."""
    locker.key_of(context.request)
    signed = tickets.issue(context.request, is_reusable=reusable).signed
    return format_html('<input type="hidden" name="{}" value="{}">', tickets.FIELD, signed)
