"""What a spreadsheet program shows of a value, by the cell's number format."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

# Those that a workbook names by number alone. The rest are General, text, days and times.
BUILT_IN = {
    **{"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"},
    **{"11": "0.00E+00", "12": "# ?/?", "13": "# ??/??", "48": "##0.0E+0"},
    **dict.fromkeys(["5", "6", "42"], '"¤"#,##0'),
    **dict.fromkeys(["7", "8", "44"], '"¤"#,##0.00'),
    **dict.fromkeys(["37", "38", "41"], "#,##0"),
    **dict.fromkeys(["39", "40", "43"], "#,##0.00"),
}

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]{1,30}(?:\.[0-9]{1,30})?)\]")
_HOLDS_FOR = {"<": [-1], "<=": [-1, 0], "=": [0], ">=": [0, 1], ">": [1], "<>": [-1, 1]}
_DIGITS = ("0", "#", "?")
_EXACT = Context(prec=1200, rounding=ROUND_HALF_UP)

Section = list[str]


@dataclass(frozen=True)
class Display:
    text: str
    # What its digits say, and what stands beside them. It has no number if it shows no digits.
    number: Decimal | None = None
    words: str = ""
    # It has marks between thousands, an exponent or a fraction, which `text` does not follow.
    is_approximate: bool = False


def is_plain(code: str) -> bool:
    """It shows a value as it is, or as a day or a time, which the reader gives as such."""
    first = [token.lower() for token in _sections(code)[0] if _literal(token)]
    is_bare = first in ([], ["general"], ["@"]) and ";" not in code
    return is_bare or any(token in ("y", "m", "d", "h", "s") for token in first)


def of_text(text: str, code: str) -> str:
    sections = _sections(code)
    if len(sections) < 4 and "@" not in sections[-1]:
        return text
    return "".join(text if token == "@" else _literal(token) for token in sections[-1])


def of_number(value: Decimal, code: str) -> Display:
    section = _section_for(value, _sections(code))
    kinds = [token.lower() for token in section]
    places = [at for at, kind in enumerate(kinds) if kind in (*_DIGITS, ".")]
    if {"general", "@"} & set(kinds):
        parts = [None if kind in ("general", "@") else _literal(kind) for kind in kinds]
        text = "".join(
            f"{value:f}" if part is None else _literal(token)
            for part, token in zip(parts, section, strict=True)
        )
        return Display(text.strip(), value, "".join(filter(None, parts)).strip())
    if not set(kinds) & set(_DIGITS):
        text = "".join(map(_literal, section)).strip()
        return Display(text, None, text)

    first, last = places[0], places[-1] + 1
    scaling = len(re.split("[^,]", "".join(section[last:]))[0])
    before, after = ("".join(map(_literal, part)) for part in (section[:first], section[last:]))
    after, digits = after[scaling:], section[first:last]
    if {"e+", "e-"} & set(kinds) or ("/" in digits and "?" in digits):
        return Display(f"{before}{value:f}{after}".strip(), value, (before + after).strip(), True)

    point = digits.index(".") if "." in digits else len(digits)
    whole, part = digits[:point], digits[point + 1 :]
    scaling += len(whole) - len("".join(token[0] for token in whole).rstrip(","))
    scaled = value.scaleb(2 * kinds.count("%") - 3 * scaling)
    decimals = sum(token in _DIGITS for token in part)
    number = _EXACT.quantize(scaled, Decimal(1).scaleb(-decimals))
    units, _point, fraction = f"{number.copy_abs():f}".partition(".")
    fraction = fraction.rstrip("0").ljust(part.count("0"), "0")
    text = _filled(whole, units.lstrip("0")) + (f".{fraction}" if fraction else "")
    sign = "-" if number < 0 and "-" not in before else ""
    within = "".join(_literal(token) for token in digits if token not in (*_DIGITS, ".", ","))
    words = f"{before}{within.strip()}{after}".strip()
    is_grouped = "," in whole and abs(number) >= 1000
    return Display(f"{sign}{before}{text}{after}".strip(), number, words, is_grouped)


@lru_cache(maxsize=256)
def _sections(code: str) -> list[Section]:
    """For positive numbers, negative ones, zero and text, as far as it tells them apart."""
    sections: list[Section] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _section_for(value: Decimal, sections: list[Section]) -> Section:
    numeric = [section for section in sections[:3] if "@" not in section] or [["General"]]
    usual = ["[>0]", "[<0]"] if len(numeric) == 3 else ["[>=0]"]
    for section, otherwise in zip(numeric[:-1], usual, strict=False):
        condition = next(filter(None, map(_CONDITION.fullmatch, [*section, otherwise])))
        if value.compare(Decimal(condition[2])) in _HOLDS_FOR[condition[1]]:
            return section
    return numeric[-1]


def _filled(places: Section, digits: str) -> str:
    """Digits take their places from the right, and the first place takes all that are left."""
    shown, free = [], sum(token in _DIGITS for token in places)
    for token in reversed(places):
        if token in _DIGITS:
            free -= 1
            taken, digits = (digits[-1:], digits[:-1]) if free else (digits, "")
            shown.append(taken or token.strip("#?"))
        elif token != ",":
            shown.append(_literal(token))
    return digits + "".join(reversed(shown))


def _literal(token: str) -> str:
    """Colours, conditions and padding show nothing, and a currency shows its sign."""
    if token.startswith("[$"):
        return token[2:].rstrip("]").partition("-")[0]
    if token[0] in "[_*":
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')
