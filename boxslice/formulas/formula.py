"""Formulas and inequalities as trees: parsed with `ast` against a list of what is allowed, and never executed."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple, Protocol, TypeVar

from ..arithmetic.intervals import INF, ONE, ZERO, End, Interval
from ..arithmetic.values import UNSIGNED, parse_decimal
from ..errors import InputError

T = TypeVar("T")

_RESERVED = ("sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "atan", "abs")
_OF_SEVERAL = ("min", "max")

LONGEST = 500
DEEPEST = 40
HIGHEST_POWER = 64

_OPERATORS = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.Pow: "power"}
_TOKEN = re.compile(
    rf"""(?P<number>{UNSIGNED})|(?P<name>[^\W\d]\w*(?:\[[^][]+\])?)|(?P<quoted>`[^`]+`|"[^"]+"|'[^']+')"""
    r"|(?P<sign>\*\*|[-+*/^(),−·×])|(?P<other>\S)"
)
_CALL_OF_SEVERAL = re.compile(rf"\b({'|'.join(_OF_SEVERAL)})\s*\(")
_QUOTED = re.compile(r"""`[^`]+`|"[^"]+"|'[^']+'""")
_VALUE_WITH_BAR = re.compile(rf"(?:^|[(,<>=≤≥])\s*([-+−]?{UNSIGNED}\s*(?:±|\+/?[-−])\s*{UNSIGNED}%?)\s*(?=$|[),<>=≤≥])")
_SPELLINGS = {"^": "**", "−": "-", "·": "*", "×": "*"}

# Quoted names are matched first, so that a sign inside one is left alone.
_QUOTED_OR_SIGN = re.compile(r"""`[^`]+`|"[^"]+"|'[^']+'|(?P<sign><=|>=|[<>≤≥]|[=!]?=)""")

_FOLDS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "add": Fraction.__add__,
    "subtract": Fraction.__sub__,
    "multiply": Fraction.__mul__,
    "divide": Fraction.__truediv__,
}


class Function(NamedTuple):
    """What all algebras know of a function."""

    numpy: str  # its name in NumPy, if it has one
    root: int | None = None  # if it rises: it is negative below this, and positive above
    domain: tuple[End, End] | None = None  # the closure of its domain, if that is not all numbers


_POSITIVE, _WITHIN_ONE = (ZERO, INF), (-ONE, ONE)
# Those that are not reserved are functions only before a bracket: max*x/(K + x) has a parameter named max.
FUNCTIONS = {
    "sqrt": Function("sqrt", 0, _POSITIVE),
    "exp": Function("exp"),
    "ln": Function("log", 1, _POSITIVE),
    "log10": Function("log10", 1, _POSITIVE),
    "sin": Function("sin"),
    "cos": Function("cos"),
    "tan": Function("tan"),
    "atan": Function("arctan", 0),
    "abs": Function("abs"),
    "asin": Function("arcsin", 0, _WITHIN_ONE),
    "acos": Function("arccos", None, _WITHIN_ONE),
    "sinh": Function("sinh", 0),
    "cosh": Function("cosh"),
    "tanh": Function("tanh", 0),
    "erf": Function("", 0),
    "min": Function("minimum"),
    "max": Function("maximum"),
}


class Node(NamedTuple):
    """A "constant" with its value, a "name" with its name, or an operation with its arguments."""

    operation: str
    arguments: tuple[Node, ...] = ()
    name: str = ""
    value: Interval = Interval(Fraction(0), Fraction(0))

    @property
    def occurrences(self) -> list[str]:
        """Each name, as often as it is used."""
        found = [self.name] if self.operation == "name" else []
        return found + [name for argument in self.arguments for name in argument.occurrences]

    @property
    def names(self) -> tuple[str, ...]:
        """The distinct names, in order of first use."""
        return tuple(dict.fromkeys(self.occurrences))

    @property
    def number(self) -> Fraction | None:
        exact = self.operation == "constant" and self.value.lo == self.value.hi
        return Fraction(self.value.lo) if exact else None


def constant(value: Fraction | int) -> Node:
    return Node("constant", value=Interval.point(Fraction(value)))


def named(name: str) -> Node:
    return Node("name", name=name)


def apply(operation: str, *arguments: Node) -> Node:
    return Node(operation, arguments)


class Algebra(Protocol[T]):
    def constant(self, value: Interval) -> T: ...

    def raised(self, base: T, exponent: Fraction) -> T: ...

    def apply(self, operation: str, *arguments: T) -> T: ...


def evaluate(node: Node, values: Mapping[str, T], algebra: Algebra[T]) -> T:
    if node.operation == "name":
        return values[node.name]
    if node.operation == "constant":
        return algebra.constant(node.value)
    exponent = node.arguments[1].number if node.operation == "power" else None
    # A value that was put in for a variable, as in b^x, may be too high a power to write out.
    if exponent is not None and abs(exponent) <= 2 * HIGHEST_POWER:
        return algebra.raised(evaluate(node.arguments[0], values, algebra), exponent)
    return algebra.apply(node.operation, *(evaluate(argument, values, algebra) for argument in node.arguments))


def parse(text: str) -> Node:
    if len(text) > LONGEST:
        raise InputError(f"a formula may have {LONGEST} characters at most, not {len(text)}.")
    return _Parser(text).parse()


def with_numbers(text: str, numbers: Mapping[str, str]) -> str:
    """The formula as it was typed, with these numbers for these names, and tidy signs and brackets."""
    tokens = list(_TOKEN.finditer(text))
    signs = ["", *(_SPELLINGS.get(token[0], token[0]) for token in tokens), ""]
    written, end = "", 0
    for token, earlier, before, after in zip(tokens, ["", *signs], signs, signs[2:], strict=False):
        written, end = written + text[end : token.start()], token.end()
        name = token[0][1:-1] if token.lastgroup == "quoted" else token[0]
        number = numbers.get(name) if after != "(" else None
        # A sign before the number is one of a sum, or the first of the formula or of a bracket.
        is_in_sum = before in ("+", "-") and earlier not in ("+", "-", "*", "/", "**")
        if number is None:
            written += token[0]
        elif "/" in number or (number[0] == "-" and (after == "**" or not (is_in_sum or before in ("", "(", ",")))):
            written += f"({number})"
        elif number[0] == "-" and is_in_sum:
            place = len(written.rstrip()) - 1
            flipped = "-" if before == "+" else "" if earlier in ("", "(", ",") else "+"
            written = written[:place] + flipped + written[place + 1 :] + number[1:]
        else:
            written += number
    return " ".join(written.split("\n")).strip()


def check_plus_minus(option: str, text: str) -> list[str]:
    """Refuses a formula in which 5+-1 can only mean a value with a bar. Returns a warning of any other +-."""
    bare = _QUOTED.sub("v", text)
    if value := _VALUE_WITH_BAR.search(bare):
        name = "its column" if option.startswith(("--x", "--y")) else "a name"
        typed = "".join(value[1].split())
        remedy = "give that an error column" if name == "its column" else f"give its range with --param NAME={typed}"
        raise InputError(
            f"{option} '{text}': a formula cannot hold a value with a bar, such as {value[1]}. "
            f"Put {name} in its place, and {remedy}. For a difference, write a minus sign alone."
        )
    if "+-" not in bare.replace("−", "-"):
        return []
    return [f"in {option} '{text}', +- adds a negative number. It gives no bar, as it would in --param."]


class _Parser:
    """Parses with Python's grammar, on stand-ins for the tokens: so `lambda` can be a name, and 0.1 stays exact."""

    def __init__(self, text: str) -> None:
        self._text, self._source = text, ""
        self._tokens: dict[int, re.Match[str]] = {}  # by their place in the stand-in source
        for token in _TOKEN.finditer(text):
            self._tokens[len(self._source)] = token
            if token[0] == "=":
                raise self._error(len(self._source), "give only the right-hand side of the equation")
            if token.lastgroup == "other" or (token[0] == "," and not _CALL_OF_SEVERAL.search(text, 0, token.start())):
                raise self._error(
                    len(self._source),
                    f"a formula cannot hold {token[0]!r} here. Write a name with odd characters in `backquotes`",
                )
            self._source += (_SPELLINGS.get(token[0], token[0]) if token.lastgroup == "sign" else "v") + " "

    def parse(self) -> Node:
        if (side_by_side := re.search(r"(?<=[v)] )v", self._source)) is not None:
            raise self._error(
                side_by_side.start(),
                "an operator is missing. Write a product with *, and a name with spaces in `backquotes`",
            )
        try:
            tree = ast.parse(self._source, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError) as error:
            offset = getattr(error, "offset", None) or len(self._source) + 1
            raise self._error(offset - 1, "this is no formula. Check the brackets and operators") from None
        return self._node(tree, 0)

    def _node(self, tree: ast.expr, depth: int) -> Node:
        if depth > DEEPEST:
            raise self._error(tree.col_offset, f"a formula may nest {DEEPEST} operations at most")
        if isinstance(tree, ast.Name):
            return self._leaf(tree.col_offset)
        if isinstance(tree, ast.UnaryOp):
            operand = self._node(tree.operand, depth + 1)
            return folded("subtract", constant(0), operand) if isinstance(tree.op, ast.USub) else operand
        if isinstance(tree, ast.BinOp) and type(tree.op) in _OPERATORS:
            node = folded(
                _OPERATORS[type(tree.op)], self._node(tree.left, depth + 1), self._node(tree.right, depth + 1)
            )
            if _degree(node) > HIGHEST_POWER:
                raise self._error(tree.right.col_offset, f"powers may reach {HIGHEST_POWER} at most")
            return node
        if isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name) and not tree.keywords:
            return self._call(self._tokens[tree.func.col_offset][0], tree, depth)
        raise self._error(tree.col_offset, "this is not allowed in a formula. Check the brackets and operators")

    def _call(self, name: str, tree: ast.Call, depth: int) -> Node:
        if name.lower() == "log":
            raise self._error(tree.col_offset, "log is ambiguous. Write ln or log10")
        if name not in FUNCTIONS and (meant := name.lower().replace("arc", "a")) in FUNCTIONS:
            raise self._error(tree.col_offset, f'"{name}" is no function. Write {meant}')
        if name not in FUNCTIONS:
            raise self._error(
                tree.col_offset, f'"{name}" is no function. Use * for a product, or one of {", ".join(FUNCTIONS)}'
            )
        if name in _OF_SEVERAL and len(tree.args) < 2:
            raise self._error(tree.col_offset, f"{name} takes two values or more, as in {name}(x, 0)")
        if name not in _OF_SEVERAL and len(tree.args) != 1:
            raise self._error(tree.col_offset, f"{name} takes one value, as in {name}(x)")
        first, *others = (self._node(argument, depth + max(len(tree.args) - 1, 1)) for argument in tree.args)
        return reduce(partial(apply, name), others, first) if others else apply(name, first)

    def _leaf(self, offset: int) -> Node:
        token = self._tokens[offset]
        if token.lastgroup == "number":
            try:
                return constant(parse_decimal(token[0]))
            except InputError as error:
                raise self._error(offset, str(error)) from None
        if token[0] in _RESERVED:
            raise self._error(offset, f"{token[0]} needs brackets, as in {token[0]}(x)")
        if token[0] in ("pi", "π"):
            return apply("pi")
        return named(token[0][1:-1] if token.lastgroup == "quoted" else token[0])

    def _error(self, offset: int, message: str) -> InputError:
        place = next((token.start() for start, token in self._tokens.items() if start >= offset), len(self._text))
        return InputError(f"{message}.\n  {self._text}\n  {' ' * place}^")


def folded(operation: str, left: Node, right: Node) -> Node:
    """Apply an operation, at once if both are plain numbers, so that x^(1/3) and x^-2 have plain exponents."""
    first, second = left.number, right.number
    if first is None or second is None or operation not in _FOLDS or (operation == "divide" and not second):
        return apply(operation, left, right)
    return constant(_FOLDS[operation](first, second))


def _degree(node: Node) -> Fraction:
    """The product of nested powers, which bounds how large exact numbers can grow."""
    inner = max(map(_degree, node.arguments), default=Fraction(1))
    exponent = node.arguments[1].number if node.operation == "power" else None
    return inner * max(abs(exponent), Fraction(1)) if exponent else inner


class Requirement(NamedTuple):
    """An inequality on the parameters: excess ≤ 0, or excess < 0 if strict."""

    text: str
    excess: Node
    strict: bool


def parse_requirements(texts: str | Iterable[str], parameters: Sequence[str]) -> tuple[Requirement, ...]:
    """A chain such as `0 < fast < slow` gives one requirement for each sign."""
    found: list[Requirement] = []
    for text in [texts] if isinstance(texts, str) else texts:
        if not isinstance(text, str):
            raise InputError("--require takes text, such as 'fast < slow'.")
        found += _chain(text, parameters)
    return tuple(found)


def _chain(text: str, parameters: Sequence[str]) -> list[Requirement]:
    signs = [match for match in _QUOTED_OR_SIGN.finditer(text) if match["sign"]]
    if not signs or any(sign[0][0] in "=!" for sign in signs):
        raise InputError(
            f"--require '{text}' is no inequality. Use <, <=, > or >=, as in 'fast < slow'. "
            "To fix a value, use --param NAME=VALUE."
        )
    starts, ends = [0, *(sign.end() for sign in signs)], [*(sign.start() for sign in signs), len(text)]
    sides = [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]
    if not all(sides):
        raise InputError(f"--require '{text}' needs a formula on each side of its sign.")
    try:
        formulas = [parse(side) for side in sides]
    except InputError as error:
        raise InputError(f"--require '{text}': {error}") from None
    requirements = []
    for place, sign in enumerate(signs):
        left, right = formulas[place : place + 2]
        excess = folded("subtract", left, right) if sign[0][0] in "<≤" else folded("subtract", right, left)
        link = f"{sides[place]} {sign[0]} {sides[place + 1]}"
        if unknown := [name for name in excess.names if name not in parameters]:
            raise InputError(f'--require names "{unknown[0]}", but the parameters are {", ".join(parameters)}.')
        if not excess.names:
            raise InputError(f"--require '{link}' names no parameter. The parameters are {', '.join(parameters)}.")
        requirements.append(Requirement(link, excess, strict=sign[0] in ("<", ">")))
    return requirements
