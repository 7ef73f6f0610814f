"""Headings → quantities: each column's name and unit, and which columns hold the bars of which."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import filterfalse
from typing import Literal, NamedTuple

from ...arithmetic.values import PLUS_MINUS
from ...measurements.times import TIMESTAMP
from ..layout.shapes import ERROR, SIGMA, UNITS, is_clock, is_missing, is_standard, is_time, is_value, split_unit, tidy

# What people call their columns. To teach the reader a new spelling, add it here.
# Each entry is a regular expression, matched in any letter case. A space stands for "_", "-" or "." too.

WORDS = {
    # Before or after a name. Alone, they belong to the column on their left.
    "error": ERROR,
    "sigma": SIGMA,
    # Before or after a name, but alone or beside an unknown name they are quantities.
    "radius": "radius|delta|half ?width",
    # Before a name only.
    "error letter": "[deruδΔ∆]",
    "sigma letter": "s",
    "joining": "in|of|on|for|von|der|de|sur",
    "lo": "lo|low|lower|min|minimum",
    "hi": "hi|high|upper|up|max|maximum",
    "minus": "minus|neg|negative|down",
    "plus": "plus|pos|positive",
    "relative": "rel|relative|frac|fractional",
    "percent": "percent|pct|percentage|% ?(?:of )?(?:reading|rdg|value)",
    "absolute": "abs|absolute",
    # An unused column with such a word in its name earns a warning.
    "like a bar": rf"[0-9]*(?:{ERROR}|{SIGMA}|(?:sig|err|unc|std|dev|conf|tol|σ)[a-z]{{0,2}}|ci|moe|rms|deviation"
    "|confidence|variance|var|accuracy|precision|resolution|noise|delta|spread)[0-9]*|[1-3]s|u95",
    # A σ with such a name, or beside such a column, was estimated from trials.
    "standard error": "se|sem|std ?err(?:or)?|standard error",
    "count": "n|count|trials|repeats|replicates|n ?(?:trials|reps|obs)",
    "time": "time|times|timestamp|date|date ?time|elapsed|elapsed time|zeit|datum|temps|tiempo",
    "average": "mean|average|avg|mittelwert",
    # Columns that are neither values nor errors.
    "index": r"|#|index|idx|id|no|nr|n°|row|rows?names?|row ?(?:no|nr|number|id)|unnamed:? ?0",
    "counter": "n|i|number|num|trial|run|point|sample|obs|measurement",
    "weight": "(?:w|weights?) ?[xy]|[xy] (?:w|weights?)",
    "bare weight": "w|wt|weights?",
    "correlation": "rho|ρ|corr|correlation|err(?:or)? ?corr(?:elation)?|cov|covariance|(?:r|rho|ρ|corr|cov) ?x ?y",
    # A column of such a function of k does not have the bar of k.
    "function": "ln|log|lg|log10|log2|sqrt|exp|inv|inverse|sin|cos|tan",
}

# Units in which an error bar has the same size.
SAME_UNITS = ("K|°C|C|deg ?C", "V|[Vv]olts?", "s|sec|seconds?", "Ω|[Oo]hms?", "°|deg")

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

_AMOUNT = r"(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TERM = rf"{_AMOUNT}(?: ?(?:%|digits?\b|dgts?\b))?"
_SIZE = rf"{_TERM}(?: ?\+ ?{_TERM})*"
_BAR = rf"(?:{PLUS_MINUS}|\+/−) ?(?:\((?P<sum>{_SIZE})\)|(?P<size>{_SIZE})) ?(?P<unit>[^\s\d()\[\],;/.][^()\[\],;]*)?"

# What most cells of a column hold. A "standard" cell is a plain number, a bar or the usual timestamp.
Content = Literal["standard", "time", "number", "time of day", "text"]


class HeaderBar(NamedTuple):
    size: str  # as for --y-err, but perhaps with a decimal comma
    unit: str

    def __str__(self) -> str:
        return f"{self.size} {self.unit}".strip()


class Heading(NamedTuple):
    place: int  # counts the columns from 0
    text: str
    name: str
    unit: str
    content: Content
    cells: list[str]  # of the first rows
    cell_unit: str = ""  # that most cells carry
    bar: HeaderBar | None = None

    @property
    def numeric(self) -> bool:
        return self.content == "standard"

    @property
    def readable(self) -> bool:
        """Whether the column can be x or y. A time of day beside a date cannot: it is part of that date."""
        return self.content in ("standard", "time", "number")

    @property
    def filled(self) -> list[str]:
        return list(filterfalse(is_missing, self.cells))

    @property
    def holds_times(self) -> bool:
        if self.numeric:
            return bool(TIMESTAMP.fullmatch(next(filter(is_standard, self.cells))))
        return self.content == "time"

    @property
    def value_unit(self) -> str:
        """The unit of the column as a value, where % in the cells is a unit and no share."""
        return self.unit or self.cell_unit

    @property
    def called(self) -> str:
        return self.text or f"column {self.place + 1}"

    def is_word(self, *kinds: str) -> bool:
        return any(pattern(WORDS[kind]).fullmatch(spaced(self.name)) for kind in kinds)

    @property
    def qualifier(self) -> str:
        """ "sigma", "relative" or "absolute", if that is what stands in place of its unit."""
        word = _sigma_count(self.unit)[1] if self.unit else ""
        return next(
            (kind for kind in ("sigma", "relative", "absolute") if word and pattern(WORDS[kind]).fullmatch(word)), ""
        )


class BarRole(NamedTuple):
    """What a column's name says about whose bar it is. One name may be read in several ways."""

    kind: str  # radius, sigma, minus, plus, lo or hi; "sigma minus" and "sigma plus" too
    target: str  # "" for the column on its left
    sure: bool  # whether it is an error column even if no column has that name
    partly: bool  # whether a part of a name will do
    relative: str = ""  # "percent" or "relative", if the name says so
    sigmas: int = 1  # how many standard deviations a cell holds, as in 2SE


@dataclass(eq=False)
class Quantity:
    name: str
    unit: str
    value: Heading | None  # None if only its ends are given
    parts: dict[str, list[tuple[Heading, BarRole]]] = field(default_factory=dict)

    @property
    def place(self) -> int:
        return (self.value or next(iter(self.parts.values()))[0][0]).place

    @property
    def later_places(self) -> set[int]:
        return {heading.place for parts in self.parts.values() for heading, _ in parts} - {self.place}

    def attach(self, heading: Heading, role: BarRole) -> None:
        self.parts.setdefault(role.kind, []).append((heading, role))


class Quantities(NamedTuple):
    found: list[Quantity]
    ownerless: list[tuple[Heading, BarRole]]  # error columns whose value no name shows


def headings_of(header: Sequence[str], sample: Sequence[list[str]], named: bool) -> list[Heading]:
    texts = [" ".join(text.split()) if named else f"col{place + 1}" for place, text in enumerate(header)]
    headings: list[Heading] = []
    for place, (text, cells) in enumerate(zip(texts, sample, strict=True)):
        plain, bar = _without_bar(_without_tex(re.sub("^'(?=[-+=@])", "", text)))
        name, unit = _name_and_unit(plain)
        # (-) alone says that there is no unit.
        if unit == "+" or (unit == "-" and text.replace("(-)", "(+)") in texts and "(-)" in text):
            name, unit = f"{name} {unit}", ""
        if unit == "min" and text.endswith("min") and f"{text[:-3]}max" in texts:
            name, unit = plain, ""  # an end, and no minutes
        unit = re.sub(rf"^(?:{PLUS_MINUS}) ?|^-$", "", unit)
        unit = "%" if unit and pattern(WORDS["percent"]).fullmatch(unit) else unit
        filled = list(filterfalse(is_missing, cells))
        cell_unit = _unit_in(filled)
        content = _content_of(filled, cell_unit)
        if (
            content == "time"
            and is_clock(filled[0])
            and headings
            and holds_dates(headings[-1])
            and not is_duration(text)
        ):
            content = "time of day"
        unit = unit or (bar.unit if bar else "") or ("" if cell_unit == "%" else cell_unit)
        headings.append(Heading(place, text, name, unit, content, cells, cell_unit, bar))
    return headings


def _without_tex(text: str) -> str:
    """Headings that are meant for a plot or a paper, such as $\\Delta v$, in plain signs."""
    if not re.search(r"(?<![A-Za-z])\$[\w\\^{][^$]*\$|\$[\\^_][^$]*\$|\\(?:\(|[Dd]elta|sigma|mu\b|si\b|unit\b)", text):
        return text
    from ..sources.latex import plain_cell

    plain = plain_cell(text)
    return text if "\\" in plain else plain  # a command that we do not know leaves the heading as typed


def _without_bar(text: str) -> tuple[str, HeaderBar | None]:
    """The header as it would be with no bar in it, and the bar."""
    if not re.search(r"[±+＋]|\\pm", text) or not (match := re.search(_BAR, tidied := tidy(text))):
        return text, None
    unit = (match["unit"] or "").strip()
    if pattern(rf"(?:{WORDS['sigma']})\b").match(unit) or (match["size"] and unit.startswith(("×", "x ", "*"))):
        return text, None
    if match["size"] and re.match(r"[ /]?[0-9]|[⁻⁺^⁰¹²³⁴-⁹]", tidied[match.end("size") :]):
        return text, None  # such as 1/2, 1 000 or 10⁻², of which only a part was matched
    before, after = tidied[: match.start()].rstrip(" ,;"), tidied[match.end() :].lstrip(" ,;")
    if before.endswith(("(", "[")) and after.startswith((")", "]")):
        before, after = before[:-1].rstrip(), after[1:].strip()
        if not unit and after[:1] not in "([/":
            unit, after = after, ""
    rest = before + after if before.endswith(("(", "[")) or after.startswith((")", "]")) else f"{before} {after}"
    if not (rest := rest.strip(" /")):
        return text, None
    return rest, HeaderBar(match["sum"] or match["size"], re.sub(r"^of (?:reading|rdg|value)$", "", unit))


def hints_at_bar(text: str) -> bool:
    """Whether a header may state a size of error, in whatever form."""
    words = f"{WORDS['error']}|accuracy|precision|resolution"
    return bool(
        pattern(rf"(?:{PLUS_MINUS}|\+[0-9.,]+ ?/ ?[-−]|[δΔ∆]\w* ?=|\b(?:{words})[:= ]) ?\(?\.?[0-9¼½¾]").search(text)
    )


def _name_and_unit(text: str) -> tuple[str, str]:
    """Split "t (s)", "t [s]", "t / s", "t, s" or "t in s". In u(t) and σ(t) the bracket is no unit."""
    if not any(sign in text for sign in ("(", "[", "/", "%", " in ", ",")):
        return text, ""
    if pattern(rf"(?:{WORDS['function']})\([^()]*\)|[0-9]+/[^\s(\[]+").fullmatch(text):
        return text, ""
    if text.startswith("%") and text.strip("% "):
        return text.strip("% "), "%"
    if after_comma := _unit_after_comma(text):
        return after_comma
    name, _, unit = text.rpartition(" in ")
    if name and _is_unit(unit) and ("/" in unit or not any(each.sure for each in _error_roles(spaced(name)))):
        return name, unit
    signs = "|".join(WORDS[kind] for kind in ("error", "sigma", "radius", "error letter"))
    if called := re.match(rf"(?!U|[DER]\b)((?i:{signs})|s)\(([^()]+)\)", text):
        inner = called[2]
        if not re.fullmatch(UNITS, inner) or len(called[1]) == 1 or len(inner) == 1:
            return text[: called.end()], _name_and_unit("_" + text[called.end() :])[1]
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
    """Whether the text in a bracket is a remark, such as "probe 2" or "S/N: 1"."""
    return bool(re.search(r"[^\W\d]{3,} [0-9A-Z]$|[^\W\d]: |#", text)) and not _is_unit(text)


def _unit_after_comma(text: str) -> tuple[str, str] | None:
    """Split a heading such as "v, m/s", or a logger's "Temp, °C (S/N: 1)". None if it has no such form."""
    if not (match := re.fullmatch(rf"((?:[^(\[]|{_BRACKET})+?),\s*([^,]+?)(?: ({_BRACKET}))?", text)):
        return None
    name, unit, remark = match[1].strip(), match[2], (match[3] or "")[1:-1]
    if (remark and not _is_remark(remark) and not pattern(WORDS["sigma"]).fullmatch(_sigma_count(remark)[1])) or any(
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
    """Take the unit from the last bracket, unless that is a remark after a unit, as in "T (°C) (probe 2)"."""
    inside = [(each[1] or each[2] or "").strip() for each in brackets]
    at = len(brackets) - 1
    if at and _is_remark(inside[at]) and _is_unit(inside[at - 1]):
        at -= 1
    name = " ".join(f"{text[: brackets[at].start()]} {text[brackets[at].end() :]}".split()).rstrip(", ")
    return (name, "" if "S/N:" in inside[at] else inside[at]) if name else (text, "")


def _unit_in(filled: Sequence[str]) -> str:
    """The first unit in the cells, if most have one. Otherwise empty."""
    if not _mostly(lambda cell: not cell[-1].isdigit() or not cell.lstrip("-+")[:1].isdigit(), filled):
        return ""
    units = Counter(split_unit(cell)[1] for cell in filled)
    return next(filter(None, units)) if 2 * units[""] <= len(filled) else ""


def _content_of(filled: Sequence[str], unit: str) -> Content:
    if _mostly(is_standard, filled):
        return "standard"
    if _mostly(lambda cell: is_time(tidy(cell)), filled):
        return "time"
    return "number" if unit or _mostly(is_value, filled) else "text"


def _mostly(holds: Callable[[str], bool], cells: Sequence[str]) -> bool:
    """Whether a test holds for at least half of the cells."""
    wanted, spare = (len(cells) + 1) // 2, len(cells) // 2
    for cell in cells:
        if holds(cell):
            wanted -= 1
        else:
            spare -= 1
        if not wanted or spare < 0:
            break
    return bool(cells) and not wanted


def is_duration(header: str) -> bool:
    return bool(re.search("(?i)elapsed|duration", header))


def holds_dates(heading: Heading) -> bool:
    """Whether a column holds dates with no time of day."""
    return heading.holds_times and not re.search(r":|\dT|^-?P", next(filter(is_value, heading.cells)))


def quantities_of(headings: Sequence[Heading], chosen: Collection[int]) -> Quantities:
    """Group the columns into quantities, each with its error columns. `chosen` columns are never bars."""
    roles = {heading.place: [] if heading.place in chosen else list(_bar_roles_of(heading)) for heading in headings}
    owners: dict[int, tuple[int, BarRole]] = {}
    for partly in (False, True):
        for heading in (heading for heading in headings if roles[heading.place] and heading.place not in owners):
            others = [other for other in headings if other is not heading and other.place not in owners]
            others = [other for other in others if not any(role.sure for role in roles[other.place])]
            for role in roles[heading.place]:
                if owner := _owner(role, heading, others, partly):
                    owners[heading.place] = owner.place, role
                    break

    found: dict[int, Quantity] = {}
    ownerless, ends = [], _paired_ends([heading for heading in headings if heading.place not in owners], roles)
    previous: Quantity | None = None
    for heading in headings:
        if heading.place in owners and owners[heading.place][0] not in owners:
            continue
        bare = next((role for role in roles[heading.place] if not role.target), None)
        ownerless_role = next(
            (role for role in roles[heading.place] if role.sure or role.target.lower() in ("x", "y")), None
        )
        if heading.place in ends:
            previous = ends[heading.place]
            found[previous.place] = previous
        elif bare and previous and (bare.sure or _has_partner(bare, roles)):
            previous.attach(heading, bare)
        elif ownerless_role:
            ownerless.append((heading, ownerless_role))
        else:
            found[heading.place] = Quantity(heading.name, heading.value_unit, heading)
            previous = found[heading.place] if heading.readable else previous
    for place, (owner_place, role) in sorted(owners.items()):
        if owner_place in found:
            found[owner_place].attach(headings[place], role)
        elif owner_place not in owners:
            ownerless.append((headings[place], role))
    return Quantities(list(found.values()), ownerless)


def _owner(role: BarRole, heading: Heading, others: Sequence[Heading], partly: bool) -> Heading | None:
    """The one column that the bar role names. Letter case counts first, since T and t differ."""
    target = words_of(role.target)
    if not target:
        return None
    # Beside a column t, Tmin and Tmax are a quantity of their own.
    is_symbol = role.kind in ("lo", "hi") and len(role.target) == 1 and role.target not in "xyXY"
    for fold in (str,) if is_symbol else (str, str.casefold):
        wanted = [fold(word) for word in target]
        own_words, matching = [fold(word) for word in words_of(heading.name)], []
        for other in others:
            words = [fold(word) for word in words_of(other.name)]
            if not partly:
                matches = "".join(words) == "".join(wanted)
            elif any(pattern(WORDS["function"]).fullmatch(word) for word in words):
                matches = False
            elif not other.readable or (not role.sure and words[: len(wanted)] == own_words[:-1]):
                matches = False  # "wire radius" is no bar of "wire length", nor "T min" of "T max"
            else:
                matches = f" {' '.join(wanted)} " in f" {' '.join(words)} " and not other.is_word("index")
                matches |= role.partly and len("".join(wanted)) > 2 and f" {' '.join(wanted)}" in f" {' '.join(words)}"
                matches &= role.kind not in ("lo", "hi") or not any(_end_roles(other))
            if matches:
                matching.append(other)
        if matching:
            return matching[0] if len(matching) == 1 else None
    return None


def _end_roles(heading: Heading) -> Iterator[BarRole]:
    return (role for role in _bar_roles_of(heading) if role.kind in ("lo", "hi"))


def _paired_ends(headings: Sequence[Heading], roles: dict[int, list[BarRole]]) -> dict[int, Quantity]:
    """The quantities that only their two ends give, keyed by the place of each end."""
    by_name: dict[str, Quantity] = {}
    for heading in headings:
        if role := next((each for each in roles[heading.place] if each.kind in ("lo", "hi") and each.target), None):
            name = (
                heading.name[at : at + len(role.target)] if (at := spaced(heading.name).find(role.target)) >= 0 else ""
            )
            by_name.setdefault(role.target, Quantity(name or role.target, heading.value_unit, None)).attach(
                heading, role
            )
    return {
        heading.place: quantity
        for quantity in by_name.values()
        if len(quantity.parts) == 2
        for parts in quantity.parts.values()
        for heading, _ in parts
    }


def _has_partner(bare: BarRole, roles: dict[int, list[BarRole]]) -> bool:
    partner = {"lo": "hi", "hi": "lo", "minus": "plus", "plus": "minus"}[bare.kind]
    return any(role.kind == partner and not role.target for each in roles.values() for role in each)


def bar_role_of(heading: Heading) -> BarRole | None:
    """What the name says of a column that an option names as an error column."""
    roles = [role for role in _bar_roles_of(heading) if role.kind not in ("lo", "hi")]
    return next((role for role in roles if role.sure or len(role.target) == 1 or role.partly), None)


def _bar_roles_of(heading: Heading) -> Iterator[BarRole]:
    for role in _roles_by_name(heading):
        if heading.qualifier == "sigma" and role.kind in ("radius", "minus", "plus"):
            kind = f"sigma {role.kind}".removesuffix(" radius")
            role = role._replace(kind=kind, sigmas=_sigma_count(heading.unit)[0])
        yield role._replace(relative="relative") if heading.qualifier == "relative" else role


def _roles_by_name(heading: Heading) -> Iterator[BarRole]:
    if (
        not heading.readable
        and any(heading.cells)
        and not any(re.match(r"[-+±.]?[0-9]", cell) for cell in heading.cells)
    ):
        return
    if heading.is_word("correlation", "weight") or len(heading.name) > 200:
        return
    count, name = _sigma_count(heading.name)
    yield from (role._replace(sigmas=count) for role in _roles_by_words(name))
    if heading.qualifier == "sigma":
        yield BarRole("radius", name, False, False)  # as in "V (SD)" beside "V"


def _roles_by_words(name: str) -> Iterator[BarRole]:
    relative = ""
    for kind in ("relative", "percent", "absolute"):
        if shorter := next((rest for rest, _ in _without(kind, name, glued=False) if any(_error_roles(rest))), None):
            name, relative = shorter, "" if kind == "absolute" else kind
    name = re.sub(r"(?i)(?<=err)([np])$", lambda sign: " minus" if sign[1] in "nN" else " plus", name)
    name = re.sub(r"(?i) (?:bound|limit|end)$", "", name)
    for side, kind in (("minus", "minus"), ("plus", "plus"), ("lo", "minus"), ("hi", "plus")):
        parts = name.split()
        inner = (at for at in range(1, len(parts) - 1) if pattern(WORDS[side]).fullmatch(parts[at]))
        for rest in [rest for rest, _ in _without(side, name)] + [
            " ".join(parts[:at] + parts[at + 1 :]) for at in inner
        ]:
            for role in _error_roles(rest):
                if role.sure or side == kind or len(rest) <= 2:
                    yield role._replace(kind=f"sigma {kind}" if role.kind == "sigma" else kind, relative=relative)
    for side in ("minus", "plus", "lo", "hi"):
        if pattern(WORDS[side]).fullmatch(name):
            yield BarRole(side, "", False, False)
        yield from (BarRole(side, rest, False, apart) for rest, apart in _without(side, name))
    yield from (role._replace(relative=relative) for role in _error_roles(name))
    # err2 is some error column, but of no form that we can take as it is.
    if (unnumbered := re.sub(r"\b[0-9](?=\D)|(?<=\D)[0-9]\b", "", name)) != name:
        yield from (BarRole("radius", name, True, False) for role in _error_roles(unnumbered) if role.sure)


def _error_roles(name: str) -> Iterator[BarRole]:
    for word, kind in (("sigma", "sigma"), ("error", "radius")):
        if pattern(WORDS[word]).fullmatch(name):
            yield BarRole(kind, "", True, False)
            return
    for word, kind in (("sigma", "sigma"), ("error", "radius"), ("radius", "radius")):
        for rest, apart in _without(word, name):
            # A glued "se" or "sd" is too often part of a word, as in "dose".
            if (
                apart
                or (rest.lower() in ("x", "y") and not name.lower().startswith("se"))
                or len(name) - len(rest) > 2
                or "σ" in name.lower()
                or name.startswith(("SE", "SD", "sd"))
            ):
                sure = word != "radius" and (apart or bool(re.search(r"(?i)^err(?!or)|err$|σ|sigma", name)))
                yield BarRole(kind, rest, sure, apart or sure)
    for word, kind in (("error letter", "radius"), ("sigma letter", "sigma")):
        if match := pattern(rf"(?:{WORDS[word]})( ?)(\S.*)").fullmatch(name):
            yield BarRole(kind, match[2], False, bool(match[1]))


@lru_cache(maxsize=1 << 12)
def words_of(name: str) -> tuple[str, ...]:
    return tuple(spaced(name).split())


def spaced(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    name = re.sub(r"±|\+/?[-−]", " pm ", re.sub(r"\.[0-9]+$", "", name))
    name = re.sub(r"^[-−]|[-−]$", " minus ", re.sub(r"^\+|\+$", " plus ", name))
    return " ".join(re.sub(r"[_.,:()-]", " ", name).split())


def _sigma_count(name: str) -> tuple[int, str]:
    """The 2 of "2SE" or "x ±2σ", and the spaced name without it."""
    name = spaced(name)
    if not re.search("(?<![0-9])[1-3] ?[sSσ]", name):
        return 1, name
    match = pattern(rf"(?<![^ ])(?:pm )?([1-3]) ?({WORDS['sigma']})(?![^ ])").search(name)
    if not match or _is_numbered(match):
        return 1, name
    return int(match[1]), spaced(f"{name[: match.start()]} {match[2]} {name[match.end() :]}")


def _is_numbered(match: re.Match[str]) -> bool:
    """Whether the digit numbers a column, as in "Run 2 sd", and does not count standard deviations."""
    return match.start() > 0 and not match[0].startswith("pm") and " " in match[0]


@cache
def pattern(expression: str) -> re.Pattern[str]:
    return re.compile(expression, re.IGNORECASE)


def _without(kind: str, name: str, glued: bool = True) -> Iterator[tuple[str, bool]]:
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
