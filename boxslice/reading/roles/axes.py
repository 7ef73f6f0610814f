"""Which columns are x and y, where no option says. Where the names leave a doubt, it asks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import filterfalse, pairwise

from ...arithmetic.values import shorten
from ...errors import InputError
from ..layout.shapes import is_value
from .headings import Heading
from .lookup import Expression, Lookup
from .quantities import Quantity
from .request import ColumnChoice


class AxisChooser:
    def __init__(
        self,
        source: str,
        headings: Sequence[Heading],
        lookup: Lookup,
        choice: ColumnChoice,
        free: list[Quantity],
        notes: list[str],
    ) -> None:
        """`free` are the quantities that no option names."""
        self._source, self._headings, self._lookup, self._choice = source, headings, lookup, choice
        self._free, self._notes = free, notes

    def both(self, x: Expression | None, ys: list[Expression]) -> tuple[Expression, list[Expression]]:
        by_name = x is None and not ys
        if x is None and (x := self._called("x")):
            self._warn_of_times(x)
        y = ys[0] if ys else self._called("y")
        wanted = [axis for axis, chosen in (("x", x), ("y", y)) if chosen is None]
        candidates = self._exactly(wanted, [each for each in (x, *ys) if each])
        if by_name and x and not y and candidates[0].place < min(x.places.values()):
            raise InputError(
                f'{self._source}: "{x.text}" stands right of "{candidates[0].name}", so either could be x. '
                "Choose with --x."
            )
        candidates.sort(key=lambda each: not self._headings[each.place].holds_times)
        chosen = {axis: self.take(quantity) for axis, quantity in zip(wanted, candidates, strict=True)}
        self._warn_of_others(chosen)
        return x or chosen["x"], ys or [y or chosen["y"]]

    def one(self, axis: str) -> Expression:
        return self._called(axis) or self.take(self._exactly([axis], [])[0])

    def take(self, quantity: Quantity) -> Expression:
        self._free.remove(quantity)
        return Expression(quantity.name, {quantity.name: quantity.place})

    def _called(self, axis: str) -> Expression | None:
        for name in (axis, axis.upper()):
            if matching := [each for each in self._free if each.name == name]:
                return self.take(matching[0]) if len(matching) == 1 else None
        return None

    def _exactly(self, wanted: Sequence[str], taken: Sequence[Expression]) -> list[Quantity]:
        """Columns of plain numbers come first. Dates and cells with units count where those do not settle it."""
        if not wanted:
            return []
        plain = [each for each in self._free if self._headings[each.place].numeric]
        if len(candidates := self._likely(plain, len(wanted))) == len(wanted):
            return candidates
        readable = [each for each in self._free if self._headings[each.place].readable]
        if len(candidates := self._likely(readable, len(wanted))) == len(wanted):
            return candidates
        options = " and ".join(f"--{axis}" for axis in wanted)
        if len(candidates) > len(wanted):
            raise InputError(
                f"{self._source} has several columns that could be {' and '.join(wanted)}: "
                f"{self._lookup.listing(each.place for each in candidates)}. Choose with {options}."
                + " If some repeat one measurement, name them with --trials."
                * self._look_like_trials(candidates)
            )
        if formula := next((each for each in taken if each.formula and len(each.places) > 1), None):
            raise InputError(
                f"{self._source}: '{formula.text}' uses every column of numbers, so none is left for {wanted[0]}. "
                f"Say which one it is with {options}: {self._lookup.listing(sorted(formula.places.values()))}."
            )
        raise InputError(
            f"{self._source} has too few columns of numbers for {self._choice.only or 'x and y'}. Its columns are "
            f"{self._lookup.listing()}. Choose with {options}, or check --delimiter.{self._unreadable()}"
        )

    def _likely(self, quantities: Sequence[Quantity], wanted: int) -> list[Quantity]:
        def called(*kinds: str) -> list[Quantity]:
            bare = [each for each in quantities if not each.parts and not self._headings[each.place].unit]
            return [each for each in bare if self._headings[each.place].is_word(*kinds)]

        def whole(some: list[Quantity]) -> list[Quantity]:
            return [each for each in some if all(map(str.isdigit, self._headings[each.place].cells))]

        unnamed = [each for each in quantities if not each.name and self._choice.named_by_option]
        excluded = whole(called("index")) + called("weight") + unnamed
        candidates = [each for each in quantities if each not in excluded]
        # These are quantities as often as not, so they give way only where they are one too many.
        counters = whole(called("counter"))
        counters = [each for each in counters if self._choice.trials or _rises(self._headings[each.place].cells)]
        beside_bars = called("bare weight", "correlation") if any(each.parts for each in self._free) else []
        averages = called("average") if self._choice.trials else []
        for unlikely in (counters, beside_bars, averages):
            likely = [each for each in candidates if each not in unlikely]
            candidates = likely if len(likely) >= wanted else candidates
        return candidates

    def _look_like_trials(self, candidates: Sequence[Quantity]) -> bool:
        stems = [stem[1] for each in candidates if (stem := re.fullmatch(r"(.+?)[ _]?[1-9]", each.name))]
        return not self._choice.trials and 2 <= len(stems) <= 10 and len(set(stems)) == 1

    def _unreadable(self) -> str:
        for heading in self._headings:
            if heading.content == "text" and _is_numeric_text(heading):
                odd = next(filterfalse(is_value, heading.filled))
                return f' "{shorten(odd)}" is not a number. If it is a time, give its --time-format.'
        return ""

    def _warn_of_others(self, chosen: dict[str, Expression]) -> None:
        """A column of dates, or of cells with units, may be the one that was meant."""
        others = [self._headings[each.place] for each in self._free]
        others = [each for each in others if each.content in ("time", "number") or _is_numeric_text(each)]
        axis = "x" if "x" in chosen else "y"
        if chosen and (names := [f'"{each.called}"' for each in others if axis == "x" or each.content != "time"]):
            self._notes.append(
                f'"{chosen[axis].text}" is taken as {axis}, but {" or ".join(names[:5])} could be too. '
                f"Choose with --{axis}."
            )

    def _warn_of_times(self, x: Expression) -> None:
        for heading in (self._headings[each.place] for each in self._free):
            if heading.holds_times or (heading.readable and (heading.name == "t" or heading.is_word("time"))):
                self._notes.append(
                    f'"{x.text}" is taken as x by its name, though "{heading.text}" is a time. Choose with --x.'
                )
                return


def _is_numeric_text(heading: Heading) -> bool:
    """Text that starts as numbers do."""
    if heading.content != "text" or heading.is_word("index", "counter"):
        return False
    return bool(heading.filled) and all(re.match(r"[-+$€£]?[0-9]", cell) for cell in heading.filled)


def _rises(numerals: Sequence[str]) -> bool:
    return all((len(first), first) < (len(second), second) for first, second in pairwise(numerals))
