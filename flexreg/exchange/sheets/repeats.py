"""How much text a sheet holds once its shared strings are spelt out, as the reader will do.

It measures what ordinary programs write. The cap on memory stops whatever slips past it.
"""

import re
from array import array
from collections.abc import Iterable, Iterator

_TAG = re.compile(rb"<[^<>]*+>")
_SHARED = re.compile(rb' t="s"[^<>]*+><v>([0-9]{1,9})<')
_LONGEST_TAG = 1000


def lengths_of(shared_strings: Iterable[bytes]) -> "array[int]":
    lengths, open_length = array("Q"), 0
    for chunk in _cut_at(b">", shared_strings):
        *whole, rest = _TAG.sub(b"", chunk.replace(b"</si>", b"\0")).split(b"\0")
        for text in whole:
            lengths.append(open_length + len(text))
            open_length = 0
        open_length += len(rest)
    return lengths


def spelt_out(sheet: Iterable[bytes], lengths: "array[int]") -> int:
    used = (int(found) for chunk in _cut_at(b"</c>", sheet) for found in _SHARED.findall(chunk))
    return sum(lengths[place] for place in used if place < len(lengths))


def _cut_at(end: bytes, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, in pieces that split no tag."""
    rest = b""
    for chunk in chunks:
        chunk = rest + chunk
        found = chunk.rfind(end, -_LONGEST_TAG)
        cut = len(chunk) if found < 0 else found + len(end)
        yield chunk[:cut]
        rest = chunk[cut:]
    yield rest
