"""What a column's name alone says: its unit, and whose bar it claims to be."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from ..layout.words import UNITS
from .spellings import WORDS

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^][]*)\]")
_BRACKET = r"\([^()]*\)|\[[^][]*\]"
_FACTOR = (
    rf"\(?(?:{UNITS}|[pnuµμmkMG]?(?:Wb|Wh|Ah|VA|Da|cal|Torr|lx|lm|cd)|[Ll]ux|Å|atm|mmHg|yr|‰|℃)"
    r"(?:\^?[-−]?[1-4]|⁻?[¹²³⁴])?\)?"
)
# Known units, as in m/s², kg m^-3, J/(kg·K) or 10^3 Pa. Most files need none, so it is compiled on first use.
_COMPOUND = rf"(?:1/|[×x]?10(?:\^[-−]?[0-9]+|⁻?[⁰¹²³⁴-⁹]+)[ ·⋅*]?)?{_FACTOR}(?:(?: ?[/·⋅*] ?| ){_FACTOR}){{0,5}}"
# As in "Mass m/g" and "Time, t/s": a quantity's symbol over its unit, and no quotient of units.
_SYMBOL_OVER_UNIT = (
    r"(?![mgNVLlJWKMACU])[A-Za-zα-ω]/.+|U/[mk]?V|m/[mk]?g|[Ll]/[mck]?m|V/(?:[mk]?V|m?[Ll]|[cd]?m\^?[3³])"
    r"|W/k?[NJ]|A/[mc]?m\^?[2²]|C/[pnuµμ]?F"
)


class Claim(NamedTuple):
    """One way to read a name as part of another column's bar."""

    role: str  # radius, sigma, minus, plus, lo or hi; "sigma minus" and "sigma plus" too
    target: str  # "" for the column on its left
    sure: bool  # whether it is an error column even if no column has that name
    partly: bool  # whether a part of a name will do
    relative: str = ""  # "percent" or "relative", if the name says so
    sigmas: int = 1  # how many standard deviations a cell holds, as in 2SE


@lru_cache(maxsize=1 << 12)
def words_of(name: str) -> tuple[str, ...]:
    return tuple(spaced(name).split())


def name_and_unit(text: str) -> tuple[str, str]:
    """From "t (s)", "t [s]", "t / s", "t, s" or "t in s". In u(t) and σ(t) the bracket holds a name."""
    if not any(sign in text for sign in ("(", "[", "/", "%", " in ", ",")):
        return text, ""
    if pattern(rf"(?:{WORDS['function']})\([^()]*\)|[0-9]+/[^\s(\[]+").fullmatch(text):
        return text, ""
    if text.startswith("%") and text.strip("% "):
        return text.strip("% "), "%"
    if after_comma := _unit_after_comma(text):
        return after_comma
    name, _, unit = text.rpartition(" in ")
    if name and _is_unit(unit) and ("/" in unit or not any(each.sure for each in error_claims(spaced(name)))):
        return name, unit
    signs = "|".join(WORDS[kind] for kind in ("error", "sigma", "radius", "error letter"))
    if called := re.match(rf"(?!U|[DER]\b)((?i:{signs})|s)\(([^()]+)\)", text):
        inner = called[2]
        if not re.fullmatch(UNITS, inner) or len(called[1]) == 1 or len(inner) == 1:
            return text[: called.end()], name_and_unit("_" + text[called.end() :])[1]
    # A unit with a slash of its own, as in "speed_m/s" or "c / J/(kg K)".
    if compound := re.fullmatch(r"([^/()]+?)(?: / |[ _/])(([^\s_/(\[]+)/(.+))", text):
        if not re.fullmatch(_SYMBOL_OVER_UNIT, compound[2]) and _is_unit(compound[2]):
            return compound[1], compound[2]
        if len(compound[3]) == 1 and _is_unit(compound[4]):
            return text[: compound.end(3)], compound[4]
    if brackets := list(_BRACKETS.finditer(text)):
        return _unit_in_brackets(text, brackets)
    if (slashed := re.fullmatch(r"(.+?) ?/ ?(.+)", text)) and _is_unit(slashed[2]) and " / " in text:
        return slashed[1], slashed[2]
    if (slashed := re.fullmatch(rf"(.+?)(?: / (\S+)|/({UNITS})| ?(%))", text)) is not None:
        return slashed[1].rstrip("_, "), slashed[2] or slashed[3] or slashed[4]
    return text, ""


def _is_unit(text: str) -> bool:
    is_whole = text.count("(") == text.count(")") and not text.startswith("(")
    return is_whole and len(text) < 40 and bool(re.fullmatch(_COMPOUND, text))


def _is_remark(text: str) -> bool:
    """In a bracket: such as "probe 2" or "S/N: 1"."""
    return bool(re.search(r"[^\W\d]{3,} [0-9A-Z]$|[^\W\d]: |#", text)) and not _is_unit(text)


def _unit_after_comma(text: str) -> tuple[str, str] | None:
    """As in "v, m/s". A bracket after the unit is a remark, as in a logger's "Temp, °C (S/N: 1, LBL: tank)"."""
    if not (match := re.fullmatch(rf"((?:[^(\[]|{_BRACKET})+?),\s*([^,]+?)(?: ({_BRACKET}))?", text)):
        return None
    name, unit, remark = match[1].strip(), match[2], (match[3] or "")[1:-1]
    if (remark and not _is_remark(remark) and not pattern(WORDS["sigma"]).fullmatch(sigma_count(remark)[1])) or any(
        _is_unit(inside) for inside in re.findall(r" [(\[]([^()\]]*)", name)
    ):
        return None  # the unit is in a bracket
    is_initial = len(unit) == 1 and re.search(rf"(?i)\b(?!volt){re.escape(unit)}[a-z]{{2,}}$", name)
    if is_initial or re.fullmatch(_SYMBOL_OVER_UNIT, unit):
        return None  # a symbol, as in "Mass, m"
    # Other units show by their place: before a serial number, around a slash, or in another alphabet.
    is_foreign = re.fullmatch(r"[^\sA-Za-z0-9][^\sA-Za-z]{0,3}", unit) and unit.lower() not in "σδ∆±+-−"
    if not (_is_unit(unit) or "S/N:" in remark or is_foreign or re.fullmatch(r"[^\W\d][^\s/]*/\S+", unit)):
        return None
    return (f"{name} {match[3]}" if remark and ":" not in remark else name), unit


def _unit_in_brackets(text: str, brackets: list[re.Match[str]]) -> tuple[str, str]:
    """In the last one, unless that is a remark after a known unit, as in "T (°C) (probe 2)"."""
    inside = [(each[1] or each[2] or "").strip() for each in brackets]
    at = len(brackets) - 1
    if at and _is_remark(inside[at]) and _is_unit(inside[at - 1]):
        at -= 1
    name = " ".join(f"{text[: brackets[at].start()]} {text[brackets[at].end() :]}".split()).rstrip(", ")
    return (name, "" if "S/N:" in inside[at] else inside[at]) if name else (text, "")


def spaced(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    name = re.sub(r"±|\+/?[-−]", " pm ", re.sub(r"\.[0-9]+$", "", name))
    name = re.sub(r"^[-−]|[-−]$", " minus ", re.sub(r"^\+|\+$", " plus ", name))
    return " ".join(re.sub(r"[_.,:()-]", " ", name).split())


def sigma_count(name: str) -> tuple[int, str]:
    """The 2 of "2SE" or "x ±2σ", and the spaced name without it."""
    name = spaced(name)
    if not re.search("(?<![0-9])[1-3] ?[sSσ]", name):
        return 1, name
    match = pattern(rf"(?<![^ ])(?:pm )?([1-3]) ?({WORDS['sigma']})(?![^ ])").search(name)
    if not match or _is_numbered(match):
        return 1, name
    return int(match[1]), spaced(f"{name[: match.start()]} {match[2]} {name[match.end() :]}")


def _is_numbered(match: re.Match[str]) -> bool:
    """In "Run 2 sd", the digit tells one column from another."""
    return match.start() > 0 and not match[0].startswith("pm") and " " in match[0]


@cache
def pattern(expression: str) -> re.Pattern[str]:
    return re.compile(expression, re.IGNORECASE)


def without(kind: str, name: str, glued: bool = True) -> Iterator[tuple[str, bool]]:
    """What is left of the name without such a word at its start or end, and whether the word stood apart."""
    words = WORDS[kind]
    parts = name.split()
    for at in range(len(parts) - 1, 0, -1):
        if pattern(words).fullmatch(" ".join(parts[:at])):
            joined = len(parts) > at + 1 and pattern(WORDS["joining"]).fullmatch(parts[at])
            yield " ".join(parts[at + bool(joined) :]), True
        if pattern(words).fullmatch(" ".join(parts[-at:])):
            yield " ".join(parts[:-at]), True
    for at in range(len(name) - 1, 0, -1) if glued else ():
        for word, rest in ((name[:at], name[at:]), (name[-at:], name[:-at])):
            if rest == rest.strip() and pattern(words).fullmatch(word):
                yield rest, False


def error_claims(name: str) -> Iterator[Claim]:
    for kind, role in (("sigma", "sigma"), ("error", "radius")):
        if pattern(WORDS[kind]).fullmatch(name):
            yield Claim(role, "", True, False)
            return
    for kind, role in (("sigma", "sigma"), ("error", "radius"), ("radius", "radius")):
        for rest, apart in without(kind, name):
            # A glued "se" or "sd" is too often part of a word, as in "dose".
            if (
                apart
                or (rest.lower() in ("x", "y") and not name.lower().startswith("se"))
                or len(name) - len(rest) > 2
                or "σ" in name.lower()
                or name.startswith(("SE", "SD", "sd"))
            ):
                sure = kind != "radius" and (apart or bool(re.search(r"(?i)^err(?!or)|err$|σ|sigma", name)))
                yield Claim(role, rest, sure, apart or sure)
    for kind, role in (("error letter", "radius"), ("sigma letter", "sigma")):
        if match := pattern(rf"(?:{WORDS[kind]})( ?)(\S.*)").fullmatch(name):
            yield Claim(role, match[2], False, bool(match[1]))
