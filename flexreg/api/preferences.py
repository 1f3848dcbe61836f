"""The `Prefer` header of RFC 7240."""

import re

from rest_framework.request import Request


def prefers(request: Request, preference: str) -> bool:
    """Whether the request names a preference, such as `tx=rollback`, however it spells it."""
    asked = re.split(r"[,;]", request.META.get("HTTP_PREFER", "").lower())
    return any(re.sub(r'[\s"]', "", each) == preference for each in asked)
