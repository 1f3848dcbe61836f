"""A comment's content, which may be HTML, and the plain text that people type and read.

Typed text is stored as it is, unless a reader of HTML would take part of it for markup. Then it is
stored as one escaped paragraph, which says the same to the portal and to an API client.
"""

import html
import re

import nh3
from django.template.defaultfilters import linebreaksbr
from django.utils.safestring import SafeString, mark_safe

BLOCK_TAGS = {"blockquote", "br", "div", "li", "ol", "p", "pre", "ul"}
TAGS = BLOCK_TAGS | {"a", "b", "code", "em", "i", "s", "strong", "u"}


def as_content(typed: str) -> str:
    """What to store for typed text."""
    if not re.search("<[a-zA-Z/!?]", typed) and html.unescape(typed) == typed:
        return typed
    return f"<p>{html.escape(typed, quote=False)}</p>"


def as_typed(content: str) -> str:
    """The reverse of `as_content`. Any other content is left as it was sent."""
    typed = html.unescape(content.removeprefix("<p>").removesuffix("</p>"))
    return typed if as_content(typed) == content else content


def is_formatted(content: str) -> bool:
    """Content with none of the tags that we show is plain text, so that `<limit>` is not lost."""
    return as_typed(content) == content and bool(_tags_in(content) & TAGS)


def as_html(content: str) -> SafeString:
    if not is_formatted(content):
        return mark_safe(linebreaksbr(as_typed(content)))
    if not _tags_in(content) & BLOCK_TAGS:
        content = content.replace("\n", "<br>")
    cleaned = nh3.clean(
        content,
        tags=TAGS,
        attributes={"a": {"href"}, "*": set()},
        url_schemes={"http", "https", "mailto"},
        link_rel="noopener noreferrer nofollow",
    )
    return mark_safe(cleaned)


def as_text(content: str) -> str:
    """The words of any content, to edit."""
    if not is_formatted(content):
        return as_typed(content)
    blocks = nh3.clean(as_html(content), tags=BLOCK_TAGS)
    return html.unescape(re.sub(r"(\s*<[^>]*>)+\s*", "\n", blocks)).strip()


def _tags_in(content: str) -> set[str]:
    return {name.lower() for name in re.findall(r"</?([a-zA-Z]+)(?:\s[^<>]*)?/?>", content)}
