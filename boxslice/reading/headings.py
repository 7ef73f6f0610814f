"""Column names → quantities: which column holds a value, and which hold its bar."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ..values import PLUS_MINUS
from .layout import Layout, holds_numbers
from .spellings import UNITS, WORDS

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^][]*)\]")


class Heading(NamedTuple):
    place: int  # counts the columns from 0
    text: str
    name: str
    unit: str
    numeric: bool
    cells: list[str]  # of the first rows

    def is_word(self, *kinds: str) -> bool:
        return any(_pattern(WORDS[kind]).fullmatch(_spaced(self.name)) for kind in kinds)

    @property
    def qualifier(self) -> str:
        """ "sigma", "relative" or "absolute", if that is what stands in place of its unit."""
        word = re.sub("^1 ?", "", _spaced(self.unit)) if self.unit else ""
        return next(
            (kind for kind in ("sigma", "relative", "absolute") if word and _pattern(WORDS[kind]).fullmatch(word)), ""
        )


class Claim(NamedTuple):
    """One way to read a name as part of another column's bar."""

    role: str  # radius, sigma, minus, plus, lo or hi; "sigma minus" and "sigma plus" too
    target: str  # "" for the column on its left
    sure: bool  # whether it is an error column even if no column has that name
    partly: bool  # whether a part of a name will do
    relative: str = ""  # "percent" or "relative", if the name says so


@dataclass(eq=False)
class Quantity:
    name: str
    unit: str
    value: Heading | None  # None if only its ends are given
    parts: dict[str, list[tuple[Heading, Claim]]] = field(default_factory=dict)

    @property
    def place(self) -> int:
        return (self.value or next(iter(self.parts.values()))[0][0]).place

    def attach(self, heading: Heading, claim: Claim) -> None:
        self.parts.setdefault(claim.role, []).append((heading, claim))


class Quantities(NamedTuple):
    found: list[Quantity]
    strays: list[tuple[Heading, Claim]]  # error columns whose value no name shows


def headings_of(layout: Layout) -> list[Heading]:
    texts = [" ".join(text.split()) for text in layout.header]
    headings = []
    for place, (text, cells) in enumerate(zip(texts, layout.sample, strict=True)):
        text = text if layout.named else f"col{place + 1}"
        name, unit = _name_and_unit(re.sub("^'(?=[-+=@])", "", text))
        # (-) alone says that there is no unit.
        if unit == "+" or (unit == "-" and text.replace("(-)", "(+)") in texts and "(-)" in text):
            name, unit = f"{name} {unit}", ""
        unit = re.sub(rf"^(?:{PLUS_MINUS}) ?|^-$", "", unit)
        unit = "%" if unit and _pattern(WORDS["percent"]).fullmatch(unit) else unit
        headings.append(Heading(place, text, name, unit, holds_numbers(cells), cells))
    return headings


def quantities_of(headings: Sequence[Heading], chosen: Collection[int]) -> Quantities:
    """The `chosen` columns were named by an option, so they are nobody's bar by their spelling."""
    claims = {heading.place: [] if heading.place in chosen else list(_claims(heading)) for heading in headings}
    owners: dict[int, tuple[int, Claim]] = {}
    for partly in (False, True):
        for heading in (heading for heading in headings if claims[heading.place] and heading.place not in owners):
            others = [other for other in headings if other is not heading and other.place not in owners]
            others = [other for other in others if not any(claim.sure for claim in claims[other.place])]
            for claim in claims[heading.place]:
                if owner := _owner(claim, heading, others, partly):
                    owners[heading.place] = owner.place, claim
                    break

    found: dict[int, Quantity] = {}
    strays, ends = [], _paired_ends([heading for heading in headings if heading.place not in owners], claims)
    previous: Quantity | None = None
    for heading in headings:
        if heading.place in owners and owners[heading.place][0] not in owners:
            continue
        bare = next((claim for claim in claims[heading.place] if not claim.target), None)
        stray = next(
            (claim for claim in claims[heading.place] if claim.sure or claim.target.lower() in ("x", "y")), None
        )
        if heading.place in ends:
            previous = ends[heading.place]
            found[previous.place] = previous
        elif bare and previous and (bare.sure or _has_partner(bare, claims)):
            previous.attach(heading, bare)
        elif stray:
            strays.append((heading, stray))
        else:
            found[heading.place] = Quantity(heading.name, heading.unit, heading)
            previous = found[heading.place] if heading.numeric else previous
    for place, (owner_place, claim) in sorted(owners.items()):
        if owner_place in found:
            found[owner_place].attach(headings[place], claim)
        elif owner_place not in owners:
            strays.append((headings[place], claim))
    return Quantities(list(found.values()), strays)


def claim_of(heading: Heading) -> Claim | None:
    """What the name says of a column that an option names as an error column."""
    claims = [claim for claim in _claims(heading) if claim.role not in ("lo", "hi")]
    return next((claim for claim in claims if claim.sure or len(claim.target) == 1 or claim.partly), None)


def words_of(name: str) -> list[str]:
    return _spaced(name).split()


def _name_and_unit(text: str) -> tuple[str, str]:
    """From "t (s)", "t [s]", "t / s" or "t in s". In u(t) and σ(t) the bracket holds a name."""
    signs = "|".join(WORDS[kind] for kind in ("error", "sigma", "radius", "error letter"))
    if not any(sign in text for sign in ("(", "[", "/", "%", " in ")):
        return text, ""
    if _pattern(rf"(?:{WORDS['function']})\([^()]*\)|[0-9]+/[^\s(\[]+").fullmatch(text):
        return text, ""
    if text.startswith("%") and text.strip("% "):
        return text.strip("% "), "%"
    if (worded := re.fullmatch(rf"(.+) in ({UNITS})", text)) and not any(
        each.sure for each in _error_claims(_spaced(worded[1]))
    ):
        return worded[1], worded[2]
    if called := re.match(rf"(?!U|[DER]\b)((?i:{signs})|s)\(([^()]+)\)", text):
        inner = called[2]
        if not re.fullmatch(UNITS, inner) or len(called[1]) == 1 or len(inner) == 1:
            return text[: called.end()], _name_and_unit("_" + text[called.end() :])[1]
    if brackets := list(_BRACKETS.finditer(text)):
        last = brackets[-1]
        if name := " ".join(f"{text[: last.start()]} {text[last.end() :]}".split()):
            return name, (last[1] or last[2] or "").strip()
    if (slashed := re.fullmatch(rf"(.+?)(?: / (\S+)|/({UNITS})| ?(%))", text)) is not None:
        return slashed[1].rstrip("_ "), slashed[2] or slashed[3] or slashed[4]
    return text, ""


def _spaced(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    name = re.sub(r"±|\+/?[-−]", " pm ", re.sub(r"\.[0-9]+$", "", name))
    name = re.sub(r"^[-−]|[-−]$", " minus ", re.sub(r"^\+|\+$", " plus ", name))
    return " ".join(re.sub(r"[_.,:()-]", " ", name).split())


@cache
def _pattern(expression: str) -> re.Pattern[str]:
    return re.compile(expression, re.IGNORECASE)


def _without(kind: str, name: str, glued: bool = True) -> Iterator[tuple[str, bool]]:
    """What is left of the name without such a word at its start or end, and whether the word stood apart."""
    words = WORDS[kind]
    parts = name.split()
    for at in range(len(parts) - 1, 0, -1):
        if _pattern(words).fullmatch(" ".join(parts[:at])):
            joined = len(parts) > at + 1 and _pattern(WORDS["joining"]).fullmatch(parts[at])
            yield " ".join(parts[at + bool(joined) :]), True
        if _pattern(words).fullmatch(" ".join(parts[-at:])):
            yield " ".join(parts[:-at]), True
    for at in range(len(name) - 1, 0, -1) if glued else ():
        for word, rest in ((name[:at], name[at:]), (name[-at:], name[:-at])):
            if rest == rest.strip() and _pattern(words).fullmatch(word):
                yield rest, False


def _claims(heading: Heading) -> Iterator[Claim]:
    for claim in _claims_by_name(heading):
        if heading.qualifier == "sigma" and claim.role in ("radius", "minus", "plus"):
            claim = claim._replace(role=f"sigma {claim.role}".removesuffix(" radius"))
        yield claim._replace(relative="relative") if heading.qualifier == "relative" else claim


def _claims_by_name(heading: Heading) -> Iterator[Claim]:
    if (
        not heading.numeric
        and any(heading.cells)
        and not any(re.match(r"[-+±.]?[0-9]", cell) for cell in heading.cells)
    ):
        return
    if heading.is_word("correlation", "weight") or len(heading.name) > 200:
        return
    name, relative = _spaced(heading.name), ""
    for kind in ("relative", "percent", "absolute"):
        if shorter := next((rest for rest, _ in _without(kind, name, glued=False) if any(_error_claims(rest))), None):
            name, relative = shorter, "" if kind == "absolute" else kind
    name = re.sub(r"(?i)(?<=err)([np])$", lambda sign: " minus" if sign[1] in "nN" else " plus", name)
    name = re.sub(r"(?i) (?:bound|limit|end)$", "", name)
    for side, role in (("minus", "minus"), ("plus", "plus"), ("lo", "minus"), ("hi", "plus")):
        parts = name.split()
        inner = (at for at in range(1, len(parts) - 1) if _pattern(WORDS[side]).fullmatch(parts[at]))
        for rest in [rest for rest, _ in _without(side, name)] + [
            " ".join(parts[:at] + parts[at + 1 :]) for at in inner
        ]:
            for claim in _error_claims(rest):
                if claim.sure or side == role or len(rest) <= 2:
                    yield claim._replace(role=f"sigma {role}" if claim.role == "sigma" else role, relative=relative)
    for side in ("minus", "plus", "lo", "hi"):
        if _pattern(WORDS[side]).fullmatch(name):
            yield Claim(side, "", False, False)
        yield from (Claim(side, rest, False, apart) for rest, apart in _without(side, name))
    yield from (claim._replace(relative=relative) for claim in _error_claims(name))
    # 2se or err2 is some error column, but of no form that we can take as it is.
    if (unnumbered := re.sub(r"\b[0-9](?=\D)|(?<=\D)[0-9]\b", "", name)) != name:
        yield from (Claim("radius", name, True, False) for claim in _error_claims(unnumbered) if claim.sure)


def _error_claims(name: str) -> Iterator[Claim]:
    for kind, role in (("sigma", "sigma"), ("error", "radius")):
        if _pattern(WORDS[kind]).fullmatch(name):
            yield Claim(role, "", True, False)
            return
    for kind, role in (("sigma", "sigma"), ("error", "radius"), ("radius", "radius")):
        for rest, apart in _without(kind, name):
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
        if match := _pattern(rf"(?:{WORDS[kind]})( ?)(\S.*)").fullmatch(name):
            yield Claim(role, match[2], False, bool(match[1]))


def _owner(claim: Claim, heading: Heading, others: Sequence[Heading], partly: bool) -> Heading | None:
    """The one column that the claim names. Letter case counts first, since T and t differ."""
    target = words_of(claim.target)
    if not target:
        return None
    # Beside a column t, Tmin and Tmax are a quantity of their own.
    is_symbol = claim.role in ("lo", "hi") and len(claim.target) == 1 and claim.target not in "xyXY"
    for fold in (str,) if is_symbol else (str, str.casefold):
        wanted = [fold(word) for word in target]
        matching = []
        for other in others:
            words = [fold(word) for word in words_of(other.name)]
            if not partly:
                matches = "".join(words) == "".join(wanted)
            elif any(_pattern(WORDS["function"]).fullmatch(word) for word in words):
                matches = False
            elif not other.numeric or (not claim.sure and words[: len(wanted)] == words_of(fold(heading.name))[:-1]):
                matches = False  # "wire radius" is no bar of "wire length", nor "T min" of "T max"
            else:
                matches = f" {' '.join(wanted)} " in f" {' '.join(words)} " and not other.is_word("index")
                matches |= claim.partly and len("".join(wanted)) > 2 and f" {' '.join(wanted)}" in f" {' '.join(words)}"
                matches &= claim.role not in ("lo", "hi") or not any(_end_claims(other))
            if matches:
                matching.append(other)
        if matching:
            return matching[0] if len(matching) == 1 else None
    return None


def _end_claims(heading: Heading) -> Iterator[Claim]:
    return (claim for claim in _claims(heading) if claim.role in ("lo", "hi"))


def _paired_ends(headings: Sequence[Heading], claims: dict[int, list[Claim]]) -> dict[int, Quantity]:
    """Quantities that are given by their two ends alone, under the place of each end."""
    by_name: dict[str, Quantity] = {}
    for heading in headings:
        if claim := next((each for each in claims[heading.place] if each.role in ("lo", "hi") and each.target), None):
            name = (
                heading.name[at : at + len(claim.target)]
                if (at := _spaced(heading.name).find(claim.target)) >= 0
                else ""
            )
            by_name.setdefault(claim.target, Quantity(name or claim.target, heading.unit, None)).attach(heading, claim)
    return {
        heading.place: quantity
        for quantity in by_name.values()
        if len(quantity.parts) == 2
        for parts in quantity.parts.values()
        for heading, _ in parts
    }


def _has_partner(bare: Claim, claims: dict[int, list[Claim]]) -> bool:
    partner = {"lo": "hi", "hi": "lo", "minus": "plus", "plus": "minus"}[bare.role]
    return any(claim.role == partner and not claim.target for each in claims.values() for claim in each)
