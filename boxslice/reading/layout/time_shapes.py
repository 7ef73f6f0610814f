"""The forms in which people and instruments write times, beyond those of ISO 8601."""

from __future__ import annotations

import re

from ...measurements.times import FRACTION, ISO_FORMS, MONTHS, ZONE, match_time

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
