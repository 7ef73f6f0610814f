"""What a cell looks like, before its column or the decimal mark is known."""

from __future__ import annotations

import re

from ...arithmetic.values import NUMBER, PLUS_MINUS
from ...measurements.times import FRACTION, ISO_FORMS, MONTHS, TIMESTAMP, ZONE, match_time

# The words that tell a header, a row of units or a line of sums from a row.
# Each is a regular expression, matched in any letter case unless it says otherwise.

ERROR = (
    "errors?|errs?|error ?bars?|uncertainty|uncertainties|uncert|unc|tolerance|tol|pm|plus ?minus"
    "|fehler|unsicherheit|messunsicherheit|erreur|incertitude|incertidumbre"
)
SIGMA = (
    "sigma|σ|sd|std|st ?dev|std ?dev|standard deviation|se|sem|std ?err(?:or)?|standard error"
    "|standard uncertainty|standardabweichung"
)
# The first cell of a line under the table.
SUMMARY = (
    "(?:grand )?totals?|sums?|summe|gesamt|(?:means?|averages?|avg)(?: values?)?|mittelwert|median|min|max|minimum"
    f"|maximum|count|variance|all|slope|intercept|±|uncertainty|uncertainties|{SIGMA}"
)
ROW_COUNT = r"[0-9]+ +(?:data )?(?:rows|lines|points|records|readings|samples)\b[^0-9]*"
# Before a colon, and the names of the columns.
HEADER_LABEL = "data|columns?|cols|fields|variables|names|header|format"
# A last column that rows often leave out.
REMARKS = "comments?|notes?|remarks?|kommentar|bemerkung(?:en)?"
# Under a merged name: the quantity itself, beside its bar.
VALUE = "values?|val|wert|readings?|measured"

# Matched in their own letter case: for a row of units without brackets, and for names such as "t / s".
UNITS = (
    "[pnuµμmcdhkMG]?(?:m|s|g|A|V|W|J|N|K|Pa|Hz|F|H|T|C|S|L|l|M|mol|Ohm|ohm|Ω|eV|bar|rad|Gy|Sv|Bq)"
    "|%|°[CF]?|[Dd]eg ?[CF]?|min|h|hr|sec|seconds?|d|days?|in|ft|lbf?|psi|rpm|ppm|ppb|dB|counts?|AU|a\\.u\\.|-"
    "|[Vv]olts?|%RH|mph|kph|(?i:minutes|mins|hours|hrs|met(?:er|re)s|grams|newtons|amps|ohms|celsius|fahrenheit|kelvin|degrees)"
)

# Labels that earn a warning even among the rows. Plain lower-case text, for the bulk path to search for.
SUMS = ("mean", "average", "total", "mittelwert", "uncertainty", "tolerance")


HALF = r"(?P<half>[AP]\.?M\.?)"
MONTH_NAME = rf"(?P<month_name>(?:{'|'.join(MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?)"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}"
_YEAR = r"(?:(?P<year>\d{4})|(?P<short_year>\d\d))"
_CLOCK = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d){FRACTION})? ?{HALF}? ?{ZONE}?"
_THEN_CLOCK = rf"(?:(?:T|,? +){_CLOCK})?"
DAY_FIRST = rf"(?P<day>\d\d?)(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark){_YEAR}{_THEN_CLOCK}"
MONTH_FIRST = rf"(?P<month>\d\d?)(?P<mark>[-/.])(?P<day>\d\d?)(?P=mark){_YEAR}{_THEN_CLOCK}"
EITHER_FIRST = rf"{DAY_FIRST}(?P<unsure>)"
MINUTES_FIRST = rf"(?P<sign>[-−])?(?P<minutes>\d{{1,6}}):(?P<second>\d\d){FRACTION}"
HOURS_FIRST = r"(?P<sign>[-−])?(?P<hour>\d{1,6}):(?P<minute>\d\d)"
CLEAR_FORMS = (
    *ISO_FORMS,
    rf"(?P<year>\d{{4}})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?){_THEN_CLOCK}",
    rf"(?:{WEEKDAY},? )?(?P<day>\d\d?)\.?[- /]{MONTH_NAME}\.?[- /]{_YEAR}{_THEN_CLOCK}",
    rf"(?:{WEEKDAY},? )?{MONTH_NAME}\.? +(?P<day>\d\d?),? (?P<year>\d{{4}}){_THEN_CLOCK}",
    rf"{WEEKDAY} {MONTH_NAME} +(?P<day>\d\d?) {_CLOCK} (?P<year>\d{{4}})",
    rf"(?P<days>\d{{1,6}}) days?,? {_CLOCK}",
    rf"(?=.*[AP]\.?M|.*[-+Z]){_CLOCK}",
)
_ANY_FORM = (*CLEAR_FORMS, EITHER_FIRST, MINUTES_FIRST)
# Spares most text the compiling of every form.
_LIKE_A_TIME = re.compile(
    r"\d[-/:T]\d|\d\.\d\d?\.\d|\d-?W\d|\d[- /.]+[A-Za-z]{3,9}[- /.]+\d| \d\d?,? \d{4}|^[-−]?PT?[\d.,]+[DHMS]|^T\d{4}"
)


def is_time(text: str) -> bool:
    return len(text) < 80 and bool(_LIKE_A_TIME.search(text) and match_time(_ANY_FORM, text))


def is_clock(text: str) -> bool:
    return bool(re.match(r"T?[0-9]{1,2}:[0-9]{2}", text))


MISSING = frozenset(
    ["", "nan", "-nan", "n/a", "n.a.", "na", "#n/a", "<na>", "nat", "null", "none", "-", "--", "—", "–"]
)
SPACERS = " '’\u00a0\u2009\u202f"  # only ever between thousands

NUMERAL = (
    rf"[-+−–]?(?:[1-9][0-9]{{0,2}}(?:[.,{SPACERS}][0-9]{{3}})+(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+)"
    r"(?:[eE][-+−–]?[0-9]+)?"
)
_POWER = r"(?:[eE][-+−–]?[0-9]+)?"
# Most files need neither of these two, so they are compiled on first use.
WITH_BAR = (
    rf"(?P<limit>[<>≤≥])=?\s*(?P<end>{NUMERAL})"
    rf"|(?P<open>\()?(?P<centre>{NUMERAL})\s*(?:{PLUS_MINUS}|\+/−)\s*(?P<radius>{NUMERAL})"
    rf"(?(open)\)(?P<shared_power>{_POWER})|(?P<percent>\s*%)?)"
    rf"|(?P<concise>{NUMERAL}) ?\((?P<last_digits>[0-9]+(?:[.,][0-9]+)?)\)(?P<power>{_POWER})"
    r"|\[(?P<ends>[^][]*[0-9][^][]*[,;][^][]*|[^][]*[,;][^][]*[0-9][^][]*)\]"
)
SIZE = rf"(?:{PLUS_MINUS})?\s*(?P<size>{NUMERAL})(?P<percent>\s*%)?"
INFINITY = re.compile(r"[-+−–]?(?:inf|infinity|∞)", re.IGNORECASE)
PLAIN = re.compile(NUMBER)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" ")}
_SPACED_SIGN = re.compile(r"^([-+−–])\s+(?=[.,]?[0-9])")
_TIMES_TEN = r"(?<=[0-9)]) ?[x×*·] ?10(?:\^([-+−]?[0-9]+)|([⁻⁺]?[⁰¹²³⁴-⁹]+))"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−", "0123456789-+-")
_CURRENCY = "[$€£¥]"
# Glued to its number, only a known unit counts: 1O is a slip.
_UNIT_AFTER = (
    rf"(?<=[0-9.)\]])(?:\s*((?:{UNITS}|‰|{_CURRENCY})(?:/(?:{UNITS}))?[²³]?)|\s+((?:[^\W\d_]|[°℃])[\w°/·*^⁻.-]{{0,11}}))"
    rf"(?=\s*(?:$|{PLUS_MINUS}))"
)


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_standard(text: str) -> bool:
    """Whether a cell is a number, a bar or the usual timestamp, with either decimal mark."""
    if PLAIN.fullmatch(text):
        return True
    if not text or text[0].isalpha():
        return bool(INFINITY.fullmatch(text))
    return any(re.fullmatch(shape, text) for shape in (SIZE, TIMESTAMP, WITH_BAR, INFINITY))


def is_value(text: str) -> bool:
    """Whether a cell has the shape of a number, a bar or a time, however it is typed."""
    return is_standard(text) or is_time(text) or ((tidied := tidy(text)) != text and is_value(tidied))


def has_unit(text: str) -> bool:
    """Whether a cell is a number with a unit, such as "50 g"."""
    return not PLAIN.fullmatch(text) and bool(split_unit(text)[1]) and not is_value(text)


def tidy(text: str) -> str:
    """A cell without full-width digits, LaTeX's signs or a space after its sign, and with e for a power of ten."""
    if not text.isascii():
        text = re.sub(r"[\u00a0\u202f](?=[AP]\.?M)", " ", text.translate(_FULL_WIDTH))
    if "^" in text or not text.isascii():
        text = re.sub(_TIMES_TEN, _as_exponent, text)
    if "D" in text:
        text = re.sub(r"^([-+]?[0-9]*\.[0-9]+)D([-+][0-9]{2,3})$", r"\1e\2", text)  # as Fortran writes it
    if "\\pm" in text:
        text = text.replace("\\pm", "±").replace("$", "").strip()
    return _SPACED_SIGN.sub(r"\1", text)


def _as_exponent(power: re.Match[str]) -> str:
    return "e" + (power[1] or power[2]).translate(_SUPERSCRIPTS)


def split_unit(text: str) -> tuple[str, str]:
    """Split "50 g", "(2.8 ± 0.1) g" or "$5" into value and unit. The unit is "" unless there is exactly one."""
    text = tidy(text)
    if PLAIN.fullmatch(text) or text[:1].isalpha() or not re.match(rf"[-+−–±<>≤≥=(\[ ]*{_CURRENCY}? ?[.,]?[0-9]", text):
        return text, ""
    if price := re.fullmatch(rf"([-+−–]?)({_CURRENCY}) ?(.+)", text):
        bare, units = price[1] + price[3], {price[2]}
    else:
        bare, units = re.sub(_UNIT_AFTER, "", text), {glued or apart for glued, apart in re.findall(_UNIT_AFTER, text)}
    # In 2.8 ± 1%, the sign makes the radius a share.
    is_share = units == {"%"} and text.count("%") == 1 and bar_form(text) == "bar"
    if len(units) != 1 or is_share or units == {"-"} or not is_standard(bare):
        return text, ""
    return bare, units.pop()


def is_text(text: str) -> bool:
    return not is_missing(text) and not is_value(text)


def bar_form(text: str) -> str | None:
    """How the cell carries a bar of its own, if it does."""
    match = re.fullmatch(WITH_BAR, text)
    return match and ("limit" if match["limit"] else "concise" if match["concise"] else "bar")
