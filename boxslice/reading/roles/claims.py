"""The ways to read a column's name as part of another column's bar."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .headings import Heading
from .names import Claim, error_claims, pattern, sigma_count, without
from .spellings import WORDS


def claim_of(heading: Heading) -> Claim | None:
    """What the name says of a column that an option names as an error column."""
    claims = [claim for claim in claims_of(heading) if claim.role not in ("lo", "hi")]
    return next((claim for claim in claims if claim.sure or len(claim.target) == 1 or claim.partly), None)


def claims_of(heading: Heading) -> Iterator[Claim]:
    for claim in _claims_by_name(heading):
        if heading.qualifier == "sigma" and claim.role in ("radius", "minus", "plus"):
            role = f"sigma {claim.role}".removesuffix(" radius")
            claim = claim._replace(role=role, sigmas=sigma_count(heading.unit)[0])
        yield claim._replace(relative="relative") if heading.qualifier == "relative" else claim


def _claims_by_name(heading: Heading) -> Iterator[Claim]:
    if (
        not heading.readable
        and any(heading.cells)
        and not any(re.match(r"[-+±.]?[0-9]", cell) for cell in heading.cells)
    ):
        return
    if heading.is_word("correlation", "weight") or len(heading.name) > 200:
        return
    count, name = sigma_count(heading.name)
    yield from (claim._replace(sigmas=count) for claim in _claims_by_words(name))
    if heading.qualifier == "sigma":
        yield Claim("radius", name, False, False)  # as in "V (SD)" beside "V"


def _claims_by_words(name: str) -> Iterator[Claim]:
    relative = ""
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
    # err2 is some error column, but of no form that we can take as it is.
    if (unnumbered := re.sub(r"\b[0-9](?=\D)|(?<=\D)[0-9]\b", "", name)) != name:
        yield from (Claim("radius", name, True, False) for claim in error_claims(unnumbered) if claim.sure)
