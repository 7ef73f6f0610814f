"""What a column's name alone says: its unit, and whose bar it claims to be."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from ..layout.words import UNITS
from .spellings import WORDS

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)\]")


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
    """From "t (s)", "t [s]", "t / s" or "t in s". In u(t) and σ(t) the bracket holds a name."""
    if not any(sign in text for sign in ("(", "[", "/", "%", " in ")):
        return text, ""
    if pattern(rf"(?:{WORDS['function']})\([^()]*\)|[0-9]+/[^\s(\[]+").fullmatch(text):
        return text, ""
    if text.startswith("%") and text.strip("% "):
        return text.strip("% "), "%"
    if (worded := re.fullmatch(rf"(.+) in ({UNITS})", text)) and not any(
        each.sure for each in error_claims(spaced(worded[1]))
    ):
        return worded[1], worded[2]
    signs = "|".join(WORDS[kind] for kind in ("error", "sigma", "radius", "error letter"))
    if called := re.match(rf"(?!U|[DER]\b)((?i:{signs})|s)\(([^()]+)\)", text):
        inner = called[2]
        if not re.fullmatch(UNITS, inner) or len(called[1]) == 1 or len(inner) == 1:
            return text[: called.end()], name_and_unit("_" + text[called.end() :])[1]
    if brackets := list(_BRACKETS.finditer(text)):
        last = brackets[-1]
        if name := " ".join(f"{text[: last.start()]} {text[last.end() :]}".split()):
            return name, (last[1] or last[2] or "").strip()
    if (slashed := re.fullmatch(rf"(.+?)(?: / (\S+)|/({UNITS})| ?(%))", text)) is not None:
        return slashed[1].rstrip("_ "), slashed[2] or slashed[3] or slashed[4]
    return text, ""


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
