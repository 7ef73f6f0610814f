"""Checks the status, hull and witnesses of a saved boxslice fit, in exact fractions: python checker.py SAVED

Each stored row gives a ceiling and a floor: two inequalities c·p ≤ r on the parameters p. A sum of them with
multipliers ≥ 0 holds for every solution too, so it can prove an end of the hull, or that nothing fits.
Exit 0: all verified. 1: a claim is false. 2: unreadable. 3: some claims are beyond this checker."""

import ast
import json
import re
import sys
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

# Must a solution agree with every x of a row, and with every y? Otherwise with some.
EVERY = {"united": (0, 0), "crude": (0, 0), "tolerable": (1, 0), "controllable": (0, 1), "strict": (1, 1)}
NUMBER = re.compile(r"(?=.{1,100000}$)(-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?0*\d{1,3})?)(?:/(\d+))?")
TOKEN = re.compile(r"""[\d.]+(?:[eE][+-]?\d+)?|\w+(?=\s*\()|pi\b|π\b|(\w+)|([`"'])(.+?)\2|[^-+*/(),\s]""", re.DOTALL)
SPELLINGS = {"^": "**", "−": "-", "·": "*", "×": "*"}
PREMISES = ("model", "parameters", "columns", "kind", "max_outliers", "options")
USED = {"format", *PREMISES, "data", "proof", "status", "hull", "witnesses"}
UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, SyntaxError, RuntimeError)
NOT_LINEAR = "the model is neither a line, nor linear in its parameters and rational in exact variables"
ZERO, ONE, BEYOND = Fraction(0), Fraction(1), NotImplementedError


def need(condition: Any, fault: str, error: type[Exception] = ValueError) -> Any:
    if not condition:
        raise error(fault)
    return condition


def number(stored: object) -> Fraction:
    parts = need(NUMBER.fullmatch(str(stored)), f"{stored!s:.40} is no number of at most 100,000 digits and e±999")
    return Fraction(Decimal(parts[1])) / Fraction(Decimal(parts[2] or 1))


def exact(ends: Any) -> list[Any]:  # in every range, None is an infinite end
    return [None if end is None else number(end) for end, _ in zip(ends, ("lo", "hi"), strict=True)]


def in_order(*ends: Any) -> bool:
    return all(first <= second for first, second in pairwise(end for end in ends if end is not None))


def expand(node: ast.expr, values: dict[str, Fraction]) -> dict[tuple[str, ...], Fraction]:
    """The formula multiplied out: the coefficient of each product of the names that have no value."""
    match node:
        case ast.Constant(str(token)) if token[0] in "0123456789.":
            return {(): number(token)}
        case ast.Constant(str(token)) if token not in ("pi", "π"):
            name = token[1:-1] if token[0] in "`\"'" else token
            return {(): values[name]} if name in values else {(name,): ONE}
        case ast.UnaryOp(sign, operand):
            return {key: -c if isinstance(sign, ast.USub) else c for key, c in expand(operand, values).items()}
        case ast.BinOp(first, operator, second):
            left, right = expand(first, values), expand(second, values)
            if sign_of_right := {ast.Add: 1, ast.Sub: -1}.get(type(operator)):
                return {key: left.get(key, ZERO) + sign_of_right * right.get(key, ZERO) for key in left | right}
            if isinstance(operator, ast.Mult) and min(len(left), len(right)) == 1:
                return {tuple(sorted(one + other)): left[one] * right[other] for one, other in product(left, right)}
            if isinstance(operator, ast.Div) and list(right) == [()]:
                return {key: c / right[()] for key, c in left.items()}
            if isinstance(operator, ast.Pow) and list(left) == list(right) == [()] and right[()] in range(-64, 65):
                need(abs(right[()]) * max(map(int.bit_length, left[()].as_integer_ratio())) < 10**5, "a power is huge")
                return {(): left[()] ** int(right[()])}
    raise BEYOND(NOT_LINEAR)


class Meaning:
    """The problem that a saved fit poses. boxslice loads a fit through this too, so it applies what is checked."""

    def __init__(self, saved: Any) -> None:
        need(saved["format"] == (2 if "squares" in saved else 1), f"it has format {saved['format']}, but not its keys")
        names, x_column, limits = saved["parameters"], saved["columns"]["x"], saved["options"]["params"]
        used = {bare or quoted for bare, _, quoted in TOKEN.findall(saved["model"])} - {""}
        need(len(used & {*names}) == len(names) <= 12, "the parameters are not the model's, each named once")
        self.names, self.limits = names, [exact(limits.get(name, [None, None])) for name in names]
        self.others = set(saved["measured"].get("variables", ()))  # the variables beside x
        self.xs = used - self.others - set(names)  # the model's names for x
        need(self.xs <= {"x", x_column} and self.others <= used - {x_column, *names}, "a name has no meaning, or two")
        text = TOKEN.sub(lambda token: SPELLINGS.get(token[0], f"({token[0]!r})"), saved["model"])
        self.model, self.is_line = ast.parse(f"({text})", mode="eval").body, "variables" not in saved
        if self.is_line:
            terms = {key: c for key, c in expand(self.model, {}).items() if c and len(used) == 3}
            need(any(terms == {tuple(sorted((names[0], x))): 1, (names[1],): 1} for x in self.xs), "it lacks variables")
        self.kind, self.misses = saved["kind"], saved["max_outliers"] if saved["kind"] == "crude" else 0
        self.rows = [(self.ranges(row), exact(row["y"])) for row in saved["data"]]

    def ranges(self, row: Any) -> dict[str, list[Any]]:
        """Of each variable. A pooled row of a model is a mean over many x, and has each parameter's coefficient."""
        if "terms" in row and "x" not in row and not self.is_line:
            return {name: exact(row["terms"][name]) for name in self.names}
        need(set(row.get("variables", ())) == self.others and "terms" not in row, "a row gives a name two meanings")
        return {key: exact(row["x"] if key in self.xs else row["variables"][key]) for key in self.xs | self.others}

    def model_at(self, ranges: dict[str, list[Any]]) -> tuple[list[list[Any]], Fraction]:
        """The range of each parameter's coefficient in a row, and the term that has no parameter."""
        if self.is_line or self.names[0] in ranges:
            return [*ranges.values(), [ONE, ONE]][: len(self.names)], ZERO
        terms = expand(self.model, {name: lo for name, (lo, hi) in ranges.items() if lo == hi})
        need(set(terms) <= {(), *((name,) for name in self.names)}, NOT_LINEAR, BEYOND)
        return [[terms.get((name,), ZERO)] * 2 for name in self.names], terms.get((), ZERO)


class Orthant:
    """The solutions whose parameters have these signs (0: either), as inequalities within a box."""

    def __init__(self, fit: Meaning, models: list[Any], signs: tuple[int, ...]) -> None:
        self.box, (every_x, every_y) = [list(ends) for ends in fit.limits], EVERY[fit.kind]
        for ends, sign in zip(self.box, signs, strict=True):
            if sign and (ends[sign < 0] is None or sign * ends[sign < 0] < 0):
                ends[sign < 0] = ZERO
        self.sides: dict[tuple[int, str], tuple[list[Fraction], Fraction]] = {}
        for (row, (ranges, rest)), (side, up) in product(enumerate(models), (("ceiling", 1), ("floor", -1))):
            # For some x, take the end that is easiest to obey, and for every x the hardest. Likewise for y.
            c = [up * ends[(up * sign > 0) == every_x] for ends, sign in zip(ranges, signs, strict=True)]
            y = fit.rows[row][1][(up > 0) != every_y]
            self.sides[row, side] = ([ZERO] * len(c), Fraction(-every_y)) if y is None else (c, up * (y - rest))

    def highest(self, goal: list[Fraction], terms: Any, total: Fraction = ZERO) -> Any:
        """A bound on goal·p, or None: the sum's r, plus the most that (goal − the sum's c)·p can be in the box."""
        for term in terms:
            if (multiplier := number(term["multiplier"])) < 0 or (term["data"], term["side"]) not in self.sides:
                return None
            c, r = self.sides[term["data"], term["side"]]
            goal, total = [left - multiplier * got for left, got in zip(goal, c, strict=True)], total + multiplier * r
        corner = [ends[left > 0] if left else ZERO for left, ends in zip(goal, self.box, strict=True)]
        return None if None in corner else total + sum(map(Fraction.__mul__, goal, corner))

    def is_empty(self, sums: Any) -> bool:
        bounds = (self.highest([ZERO] * len(self.box), terms) for terms in sums)
        return not all(in_order(*ends) for ends in self.box) or not all(in_order(0, bound) for bound in bounds)

    def proves(self, goal: list[Fraction], end: Fraction, sums: Any) -> bool:
        bounds = (self.highest(goal, terms) for terms in [(), *sums])
        return any(bound is not None and bound <= end for bound in bounds) or self.is_empty(sums)

    def holds(self, point: list[Fraction], misses: int = 0, weight: int = 1) -> bool:
        """With weight 0: whether a solution may move in this direction for ever."""
        box = ([end and weight * end for end in ends] for ends in self.box)
        missed = {row for (row, _), (c, r) in self.sides.items() if sum(map(Fraction.__mul__, c, point)) > weight * r}
        return all(in_order(lo, p, hi) for (lo, hi), p in zip(box, point, strict=True)) and len(missed) <= misses


def check(saved: Any) -> dict[str, Any]:
    """Each claim: True if it is proved, False if it is false or does not follow, and else why it is unchecked."""
    fit, names, status, proof = Meaning(saved), saved["parameters"], saved["status"], saved["proof"]
    hull = {name: exact(ends) for name, ends in (saved["hull"] or {}).items()}
    points = [[number(each["point"][name]) for name in names] for each in saved["witnesses"]]
    endless, found = {name for name, ends in hull.items() if None in ends}, dict[str, bool]()
    statuses = ["undecided", "unbounded" if endless else "bounded"] if hull else ["empty"]
    if status not in statuses or not all(in_order(*ends) for ranges, y in fit.rows for ends in (y, *ranges.values())):
        found["status"] = False
    for point, (axis, name) in product(points, enumerate(names)):
        if not hull or not in_order(hull[name][0], point[axis], hull[name][1]):
            found[f"hull of {name}" if hull else "status"] = False
    try:
        need(saved["format"] == 1, "the checker cannot check format 2, whose set is a bound on χ²", BEYOND)
        need(not saved["options"]["require"], "--require takes part", BEYOND)
        models = [fit.model_at(ranges) for ranges, _ in fit.rows]
        split = {name for ranges, _ in models for name, (lo, hi) in zip(names, ranges, strict=True) if lo != hi}
        choices = ([1, -1] if name in split or (proof and name in proof["split"]) else [0] for name in names)
        orthants = [Orthant(fit, models, signs) for signs in product(*choices)]
        found["witnesses"] = all(any(each.holds(point, fit.misses) for each in orthants) for point in points)
        need(proof and not fit.misses, "a crude set has no short proof" if fit.misses else "no proof is stored", BEYOND)
        for name, (up, side) in product(names if hull else (), ((-1, 0), (1, 1))):
            goal, end = [up * ONE * (other == name) for other in names], hull[name][side]
            follows = end is None or all(each.proves(goal, up * end, proof["sums"]) for each in orthants)
            found[f"hull of {name}"] = follows and found.get(f"hull of {name}", True)
        solution, ray = (list(map(number, proof[key] or ())) for key in ("solution", "ray"))
        open_ones = [each for each in orthants if endless.isdisjoint(names) or (any(ray) and each.holds(ray, weight=0))]
        if not hull:
            found.setdefault("status", all(each.is_empty(proof["sums"]) for each in orthants))
        elif status != "undecided" and not any(solution and each.holds(solution) for each in open_ones):
            need(saved.get("method") != "paper", "the paper's method gives only an outer box", BEYOND)
            found["status"] = False
        elif all(found.get(f"hull of {name}") for name in hull):
            found.setdefault("status", True)
        reason = "it rests on a derived quantity, or on a claim that failed"
    except BEYOND as error:
        reason = str(error)
    return dict.fromkeys(["status", *(f"hull of {name}" for name in hull), "witnesses"], reason) | found


if __name__ == "__main__":
    try:
        with open(path := " ".join(sys.argv[1:]), "rb") as file:
            claims = check(saved := json.load(file, parse_float=number, parse_constant=number))
    except UNREADABLE as error:
        print(f"{path or 'The one argument'} is no saved fit that can be read: {error!r}", file=sys.stderr)
        sys.exit(2)
    words = {True: "verified", False: "FALSE, or not proved"}
    report = "".join(f"{claim}: {words.get(why, f'unchecked, as {why}')}\n" for claim, why in claims.items())
    report += f"Assumed: the stored rows and limits, and { {key: saved[key] for key in PREMISES if key in saved} }.\n"
    with suppress(OSError), open(1, "w", encoding="utf-8", errors="replace") as output:  # a closed pipe is no fault
        output.write(f"{report}Unchecked keys: {', '.join(key for key in saved if key not in USED)}\n")
    sys.exit(1 if False in claims.values() else 0 if set(claims.values()) == {True} else 3)
