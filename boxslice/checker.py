"""Checks the status, hull and witnesses of a saved boxslice fit, in exact fractions: python checker.py SAVED

Each stored row gives a ceiling and a floor: two inequalities c·p ≤ r on the parameters p. A sum of them with
multipliers ≥ 0 holds for every solution too, so it can prove an end of the hull, or that nothing fits.
Exit 0: all verified. 1: a claim is false. 2: unreadable. 3: some claims are beyond this checker.
"""

import ast
import json
import re
import sys
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

Vector = list[Fraction]
Box = list[list[Any]]  # [lo, hi] for each parameter. In every range, None is an infinite end.
# Must a solution agree with every x of a row, and with every y? Otherwise with some.
EVERY = {"united": (0, 0), "crude": (0, 0), "tolerable": (1, 0), "controllable": (0, 1), "strict": (1, 1)}
TOKEN = re.compile(r"""(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[^\W\d]\w*|`[^`]+`|"[^"]+"|'[^']+'|[−·×^]""")
SPELLINGS = {"^": "**", "−": "-", "·": "*", "×": "*"}
PREMISES = ("model", "parameters", "columns", "kind", "max_outliers")
USED = {"format", *PREMISES, "options", "data", "proof", "status", "hull", "witnesses"}
UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError, SyntaxError, RecursionError)
NOT_LINEAR = "the model is neither a line, nor linear in its parameters and rational in exact variables"
ZERO, ONE = Fraction(0), Fraction(1)


def exact(ends: Any) -> list[Any]:
    return [None if end is None else Fraction(end) for end in ends]


def in_order(*ends: Any) -> bool:
    return all(first <= second for first, second in pairwise(end for end in ends if end is not None))


def dot(first: Vector, second: Vector) -> Fraction:
    return sum((left * right for left, right in zip(first, second, strict=True)), ZERO)


def expand(node: ast.expr, values: dict[str, Fraction]) -> dict[tuple[str, ...], Fraction]:
    """The formula multiplied out: the coefficient of each product of the names that have no value."""
    match node:
        case ast.Constant(str(token)) if token[0] in "0123456789.":
            return {(): Fraction(token)}
        case ast.Constant(str(token)) if token not in ("pi", "π"):
            name = token[1:-1] if token[0] in "`\"'" else token
            return {(): values[name]} if name in values else {(name,): ONE}
        case ast.UnaryOp(sign, operand):
            return {key: -c if isinstance(sign, ast.USub) else c for key, c in expand(operand, values).items()}
        case ast.BinOp(first, operator, second):
            left, right = expand(first, values), expand(second, values)
            if isinstance(operator, ast.Add | ast.Sub):
                factor = 1 if isinstance(operator, ast.Add) else -1
                return {key: left.get(key, ZERO) + factor * right.get(key, ZERO) for key in left | right}
            if isinstance(operator, ast.Mult) and min(len(left), len(right)) == 1:
                return {tuple(sorted(one + other)): left[one] * right[other] for one, other in product(left, right)}
            if isinstance(operator, ast.Div) and list(right) == [()]:
                return {key: c / right[()] for key, c in left.items()}
            if isinstance(operator, ast.Pow) and list(left) == list(right) == [()] and right[()] in range(-64, 65):
                return {(): left[()] ** int(right[()])}
    raise NotImplementedError(NOT_LINEAR)


def model_at(row: Any, model: ast.expr, names: list[str], x_name: str) -> tuple[Box, Fraction]:
    """The range of each parameter's coefficient, and the term that has no parameter."""
    if "terms" in row and "x" not in row:  # a pooled row of a model is a mean over many x, and states its coefficients
        return [exact(row["terms"][name]) for name in names], ZERO
    xs = {name: row["x"] for name in ("x", x_name) if name not in names and name not in row.get("variables", {})}
    if {x_name, *names} & set(row.get("variables", {})) or "terms" in row:
        raise ValueError("a row gives a name two meanings")
    ranges = {name: exact(ends) for name, ends in (xs | row.get("variables", {})).items()}
    terms = expand(model, {name: lo for name, (lo, hi) in ranges.items() if lo == hi})
    if len(names) == 2 and any(terms == {tuple(sorted((names[0], x))): 1, (names[1],): 1} for x in xs):
        return [exact(row["x"]), [ONE, ONE]], ZERO
    if set(terms) - {(), *((name,) for name in names)}:
        raise NotImplementedError(NOT_LINEAR)
    return [[terms.get((name,), ZERO)] * 2 for name in names], terms.get((), ZERO)


class Orthant:
    """The solutions whose parameters have these signs (0: either), as inequalities within a box."""

    def __init__(self, saved: Any, models: list[tuple[Box, Fraction]], signs: tuple[int, ...]) -> None:
        self.box = [exact(saved["options"]["params"].get(name, [None, None])) for name in saved["parameters"]]
        for ends, sign in zip(self.box, signs, strict=True):
            if sign and (ends[sign < 0] is None or sign * ends[sign < 0] < 0):
                ends[sign < 0] = ZERO
        every_x, every_y = EVERY[saved["kind"]]
        self.rows: list[dict[str, tuple[Vector, Fraction]]] = [{} for _ in models]
        for own, (ranges, rest), row in zip(self.rows, models, saved["data"], strict=True):
            for side, up in (("ceiling", 1), ("floor", -1)):
                # For some x, take the end that is easiest to obey, and for every x the hardest. Likewise for y.
                c = [up * ends[(up * sign > 0) == every_x] for ends, sign in zip(ranges, signs, strict=True)]
                y = exact(row["y"])[(up > 0) != every_y]
                own[side] = ([ZERO] * len(c), Fraction(-every_y)) if y is None else (c, up * (y - rest))

    def highest(self, goal: Vector, terms: Any) -> Fraction | None:
        """A bound on goal·p: the sum's r, plus the most that (goal − the sum's c)·p can be in the box."""
        total = ZERO
        for term in terms:
            if (multiplier := Fraction(term["multiplier"])) < 0 or term["data"] >= len(self.rows):
                return None
            c, r = self.rows[term["data"]][term["side"]]
            goal = [wanted - multiplier * got for wanted, got in zip(goal, c, strict=True)]
            total += multiplier * r
        corner = [ends[left > 0] if left else ZERO for left, ends in zip(goal, self.box, strict=True)]
        return None if None in corner else total + dot(goal, corner)

    def is_empty(self, sums: Any) -> bool:
        bounds = (self.highest([ZERO] * len(self.box), terms) for terms in sums)
        return not all(in_order(*ends) for ends in self.box) or not all(in_order(0, bound) for bound in bounds)

    def proves(self, goal: Vector, end: Fraction, sums: Any) -> bool:
        bounds = (self.highest(goal, terms) for terms in [(), *sums])
        return any(bound is not None and bound <= end for bound in bounds) or self.is_empty(sums)

    def holds(self, point: Vector, misses: int = 0, weight: int = 1) -> bool:
        """With weight 0: whether a solution may move in this direction for ever."""
        box = ([end and weight * end for end in ends] for ends in self.box)
        inside = all(in_order(lo, value, hi) for (lo, hi), value in zip(box, point, strict=True))
        return inside and misses >= sum(any(dot(c, point) > weight * r for c, r in own.values()) for own in self.rows)


def check_claims(saved: Any, found: dict[str, Any]) -> None:
    """Sets each claim to True or False, until it meets something that it cannot check."""
    names, status, proof = saved["parameters"], saved["status"], saved["proof"]
    hull = {name: exact(ends) for name, ends in (saved["hull"] or {}).items()}
    points = [exact(each["point"][name] for name in names) for each in saved["witnesses"]]
    endless = [name for name, ends in hull.items() if None in ends]
    if status not in (["undecided", "unbounded" if endless else "bounded"] if hull else ["empty"]):
        found["status"] = False
    for point, (axis, name) in product(points, enumerate(names)):
        if not hull or not in_order(hull[name][0], point[axis], hull[name][1]):
            found[f"hull of {name}" if hull else "status"] = False
    if not all(in_order(*exact(row.get(axis, []))) for row in saved["data"] for axis in "xy"):
        found["status"] = False  # no point lies in such a row
    if saved["options"].get("require"):
        raise NotImplementedError("--require takes part")
    text = TOKEN.sub(lambda token: SPELLINGS.get(token[0], repr(token[0])), saved["model"])
    model = ast.parse(f"({text})", mode="eval").body
    models = [model_at(row, model, names, saved["columns"]["x"]) for row in saved["data"]]
    split = {name for ranges, _ in models for name, (lo, hi) in zip(names, ranges, strict=True) if lo != hi}
    split.update(proof["split"] if proof else [])
    orthants = [Orthant(saved, models, signs) for signs in product(*([1, -1] if n in split else [0] for n in names))]
    misses = saved["max_outliers"] if saved["kind"] == "crude" else 0
    found["witnesses"] = all(any(each.holds(point, misses) for each in orthants) for point in points)
    if misses or not proof:
        raise NotImplementedError("a crude set has no short proof" if misses else "no proof is stored")
    if not hull:
        found.setdefault("status", all(each.is_empty(proof["sums"]) for each in orthants))
        return
    for name, (up, side) in product(names, ((-1, 0), (1, 1))):
        goal, end = [up * ONE * (other == name) for other in names], hull[name][side]
        follows = end is None or all(each.proves(goal, up * end, proof["sums"]) for each in orthants)
        found[f"hull of {name}"] = follows and found.get(f"hull of {name}", True)
    solved = [each for each in orthants if proof["solution"] and each.holds(exact(proof["solution"]))]
    if set(endless) & set(names):
        solved = [each for each in solved if any(ray := exact(proof["ray"] or [])) and each.holds(ray, weight=0)]
    if not solved and status != "undecided":
        if saved.get("method") == "paper":
            raise NotImplementedError("the paper's method gives only an outer box")
        found["status"] = False
    elif all(found.get(f"hull of {name}") for name in hull):
        found.setdefault("status", True)


def check(saved: Any) -> dict[str, Any]:
    """Each claim: True if it is proved, False if it is false or does not follow, and else why it is unchecked."""
    if saved["format"] != 1:
        raise ValueError(f"it has format {saved['format']}, and this checker knows format 1")
    found: dict[str, Any] = {}
    reason = "it rests on a derived quantity, or on a claim that failed"
    try:
        check_claims(saved, found)
    except NotImplementedError as error:
        reason = str(error)
    return dict.fromkeys(["status", *(f"hull of {name}" for name in saved["hull"] or ()), "witnesses"], reason) | found


def main(path: str) -> int:
    try:
        with open(path, encoding="utf-8") as file:
            saved = json.load(file, parse_float=Fraction, parse_constant=Fraction)
        claims = check(saved)
    except UNREADABLE as error:
        print(f"{path} is no saved fit that can be read: {error!r}", file=sys.stderr)
        return 2
    words = {True: "verified", False: "FALSE, or not proved"}
    report = "".join(f"{claim}: {words.get(why, f'unchecked, as {why}')}\n" for claim, why in claims.items())
    report += f"Assumed: the stored rows and limits, and { {key: saved[key] for key in PREMISES if key in saved} }.\n"
    with suppress(OSError), open(1, "w", encoding="utf-8") as output:  # a closed pipe is no false claim
        output.write(f"{report}Unchecked keys: {', '.join(key for key in saved if key not in USED)}\n")
    return 1 if False in claims.values() else 0 if set(claims.values()) == {True} else 3


if __name__ == "__main__":
    sys.exit(main(sys.argv[1] if len(sys.argv) == 2 else "the one argument"))
