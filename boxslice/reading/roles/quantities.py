"""Headings → quantities: which column holds a value, and which hold its bar."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .claims import claims_of
from .headings import Heading
from .names import Claim, pattern, spaced, words_of
from .spellings import WORDS


@dataclass(eq=False)
class Quantity:
    name: str
    unit: str
    value: Heading | None  # None if only its ends are given
    parts: dict[str, list[tuple[Heading, Claim]]] = field(default_factory=dict)

    @property
    def place(self) -> int:
        return (self.value or next(iter(self.parts.values()))[0][0]).place

    @property
    def later_places(self) -> set[int]:
        return {heading.place for parts in self.parts.values() for heading, _ in parts} - {self.place}

    def attach(self, heading: Heading, claim: Claim) -> None:
        self.parts.setdefault(claim.role, []).append((heading, claim))


class Quantities(NamedTuple):
    found: list[Quantity]
    strays: list[tuple[Heading, Claim]]  # error columns whose value no name shows


def quantities_of(headings: Sequence[Heading], chosen: Collection[int]) -> Quantities:
    """The `chosen` columns were named by an option, so they are nobody's bar by their spelling."""
    claims = {heading.place: [] if heading.place in chosen else list(claims_of(heading)) for heading in headings}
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
            found[heading.place] = Quantity(heading.name, heading.value_unit, heading)
            previous = found[heading.place] if heading.readable else previous
    for place, (owner_place, claim) in sorted(owners.items()):
        if owner_place in found:
            found[owner_place].attach(headings[place], claim)
        elif owner_place not in owners:
            strays.append((headings[place], claim))
    return Quantities(list(found.values()), strays)


def _owner(claim: Claim, heading: Heading, others: Sequence[Heading], partly: bool) -> Heading | None:
    """The one column that the claim names. Letter case counts first, since T and t differ."""
    target = words_of(claim.target)
    if not target:
        return None
    # Beside a column t, Tmin and Tmax are a quantity of their own.
    is_symbol = claim.role in ("lo", "hi") and len(claim.target) == 1 and claim.target not in "xyXY"
    for fold in (str,) if is_symbol else (str, str.casefold):
        wanted = [fold(word) for word in target]
        own_words, matching = [fold(word) for word in words_of(heading.name)], []
        for other in others:
            words = [fold(word) for word in words_of(other.name)]
            if not partly:
                matches = "".join(words) == "".join(wanted)
            elif any(pattern(WORDS["function"]).fullmatch(word) for word in words):
                matches = False
            elif not other.readable or (not claim.sure and words[: len(wanted)] == own_words[:-1]):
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
    return (claim for claim in claims_of(heading) if claim.role in ("lo", "hi"))


def _paired_ends(headings: Sequence[Heading], claims: dict[int, list[Claim]]) -> dict[int, Quantity]:
    """Quantities that are given by their two ends alone, under the place of each end."""
    by_name: dict[str, Quantity] = {}
    for heading in headings:
        if claim := next((each for each in claims[heading.place] if each.role in ("lo", "hi") and each.target), None):
            name = (
                heading.name[at : at + len(claim.target)]
                if (at := spaced(heading.name).find(claim.target)) >= 0
                else ""
            )
            by_name.setdefault(claim.target, Quantity(name or claim.target, heading.value_unit, None)).attach(
                heading, claim
            )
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
