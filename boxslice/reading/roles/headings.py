"""Each column's name beside its first cells, and the ways to read it as part of a bar."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...arithmetic.values import PLUS_MINUS
from ..layout.layout import Layout
from ..layout.shapes import is_missing, is_standard
from ..spellings import WORDS
from .names import Claim, error_claims, name_and_unit, pattern, spaced, without


class Heading(NamedTuple):
    place: int  # counts the columns from 0
    text: str
    name: str
    unit: str
    numeric: bool
    cells: list[str]  # of the first rows

    def is_word(self, *kinds: str) -> bool:
        return any(pattern(WORDS[kind]).fullmatch(spaced(self.name)) for kind in kinds)

    @property
    def qualifier(self) -> str:
        """ "sigma", "relative" or "absolute", if that is what stands in place of its unit."""
        word = re.sub("^1 ?", "", spaced(self.unit)) if self.unit else ""
        return next(
            (kind for kind in ("sigma", "relative", "absolute") if word and pattern(WORDS[kind]).fullmatch(word)), ""
        )


def headings_of(layout: Layout) -> list[Heading]:
    texts = [" ".join(text.split()) for text in layout.header]
    headings = []
    for place, (text, cells) in enumerate(zip(texts, layout.sample, strict=True)):
        text = text if layout.named else f"col{place + 1}"
        name, unit = name_and_unit(re.sub("^'(?=[-+=@])", "", text))
        # (-) alone says that there is no unit.
        if unit == "+" or (unit == "-" and text.replace("(-)", "(+)") in texts and "(-)" in text):
            name, unit = f"{name} {unit}", ""
        unit = re.sub(rf"^(?:{PLUS_MINUS}) ?|^-$", "", unit)
        unit = "%" if unit and pattern(WORDS["percent"]).fullmatch(unit) else unit
        headings.append(Heading(place, text, name, unit, _mostly_standard(cells), cells))
    return headings


def claim_of(heading: Heading) -> Claim | None:
    """What the name says of a column that an option names as an error column."""
    claims = [claim for claim in claims_of(heading) if claim.role not in ("lo", "hi")]
    return next((claim for claim in claims if claim.sure or len(claim.target) == 1 or claim.partly), None)


def claims_of(heading: Heading) -> Iterator[Claim]:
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
    name, relative = spaced(heading.name), ""
    for kind in ("relative", "percent", "absolute"):
        if shorter := next((rest for rest, _ in without(kind, name, glued=False) if any(error_claims(rest))), None):
            name, relative = shorter, "" if kind == "absolute" else kind
    name = re.sub(r"(?i)(?<=err)([np])$", lambda sign: " minus" if sign[1] in "nN" else " plus", name)
    name = re.sub(r"(?i) (?:bound|limit|end)$", "", name)
    for side, role in (("minus", "minus"), ("plus", "plus"), ("lo", "minus"), ("hi", "plus")):
        parts = name.split()
        inner = (at for at in range(1, len(parts) - 1) if pattern(WORDS[side]).fullmatch(parts[at]))
        for rest in [rest for rest, _ in without(side, name)] + [
            " ".join(parts[:at] + parts[at + 1 :]) for at in inner
        ]:
            for claim in error_claims(rest):
                if claim.sure or side == role or len(rest) <= 2:
                    yield claim._replace(role=f"sigma {role}" if claim.role == "sigma" else role, relative=relative)
    for side in ("minus", "plus", "lo", "hi"):
        if pattern(WORDS[side]).fullmatch(name):
            yield Claim(side, "", False, False)
        yield from (Claim(side, rest, False, apart) for rest, apart in without(side, name))
    yield from (claim._replace(relative=relative) for claim in error_claims(name))
    # 2se or err2 is some error column, but of no form that we can take as it is.
    if (unnumbered := re.sub(r"\b[0-9](?=\D)|(?<=\D)[0-9]\b", "", name)) != name:
        yield from (Claim("radius", name, True, False) for claim in error_claims(unnumbered) if claim.sure)


def _mostly_standard(cells: list[str]) -> bool:
    verdicts = [is_standard(cell) for cell in cells if not is_missing(cell)]
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)
