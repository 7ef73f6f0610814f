"""A plan as a whole: what makes it an error, and what deserves a warning."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...errors import InputError
from ...formulas.formula import check_plus_minus
from ..cells.bar_specs import Between
from .header_bars import hints_at_bar
from .headings import Heading
from .measured import SigmaInCells
from .notes import dates_as_numbers, estimated_sigma, possible_bars, unused_headings
from .plan import Axis, Plan
from .quantities import Quantity
from .request import BarChoice, Request


def check_plan(plan: Plan, request: Request, quantities: Mapping[int, Quantity], strays: Sequence[Heading]) -> Plan:
    """Returns it with its notes and unused columns. `strays` are the error columns that belong to nothing."""
    source, headings, *_ = plan.surroundings
    plan = replace(plan, confidence_place=_confidence_place(plan))
    taken = {*plan.places, *(place for place in (plan.by, plan.confidence_place) if place is not None)}
    unused = unused_headings(headings, taken)
    unclaimed = [*strays, *_like_dt(plan.x, unused, quantities)]
    names = ", ".join(f'"{heading.text}"' for heading in unclaimed)
    notes = list(plan.surroundings.notes)
    for y in plan.ys:
        _check_y(plan, y, request.bars, names)
    if unclaimed and plan.x and not plan.x.has_bars and not request.columns.only:
        raise InputError(
            f"{source}: the names do not tell whose error bars these are: {names}. "
            "Name the column for x with --x-err, or say --x-err 0 if x is exact."
        )
    if unclaimed:
        notes.append(f"not used: {names}.")
    axes = {"x": [plan.x] if plan.x else [], "y": plan.ys}
    open_axes = {
        name: [place for axis in each for place in _places(axis) if place in quantities]
        for name, each in axes.items()
        if each and name not in request.bars.limits and name not in request.bars.noise
    }
    is_noisy = request.bars.confidence is not None
    notes += possible_bars([each for each in unused if each not in unclaimed], quantities, open_axes, is_noisy)
    notes += _check_formulas(plan, request.bars)
    notes += _check_noise(plan)
    notes += _check_header_bars(plan, request.bars)
    notes += _check_sigmas(plan, request.bars)
    notes += _check_times(plan, request)
    return replace(plan, unused=tuple(heading.called for heading in unused), notes=tuple(notes))


def _confidence_place(plan: Plan) -> int | None:
    """Our own CSV gives bounds under noise as NAME_lo and NAME_hi, beside a column named confidence."""
    if not any(isinstance(each.spec, Between) for each in plan.measured):
        return None
    spare = (heading for heading in plan.surroundings.headings if heading.place not in {*plan.places, plan.by})
    return next((heading.place for heading in spare if heading.text == "confidence" and heading.numeric), None)


def _check_formulas(plan: Plan, choice: BarChoice) -> Iterator[str]:
    names = {heading.text for heading in plan.surroundings.headings}
    texts = [("--x", plan.x.text)] if plan.x and plan.x.formula else []
    texts += [("--y", y.text) for y in plan.ys if y.formula]
    texts += [(f"--{axis}-err", text) for axis, text in choice.limits.items() if text not in names]
    texts += [(f"--{axis}-sd", text) for axis, text in choice.noise.items() if text not in names]
    for option, text in texts:
        yield from check_plus_minus(option, text)


def _places(axis: Axis) -> list[int]:
    return [each.spec.places[0] for each in axis.measured]


def _like_dt(x: Axis | None, unused: Sequence[Heading], quantities: Mapping[int, Quantity]) -> list[Heading]:
    """Such as dt beside an x called time."""
    initials = {each.label.name[:1] for each in (x.measured if x else ()) if not each.has_bars}
    initials |= {initial.lower() for initial in initials}
    spare = [heading for heading in unused if heading.place in quantities and quantities[heading.place].value]
    return [heading for heading in spare if heading.name[:1] in "dΔδ" and heading.name[1:] in initials]


def _check_y(plan: Plan, y: Axis, choice: BarChoice, unclaimed: str) -> None:
    source, x = plan.surroundings.source, plan.x
    name = next(iter(y.inputs.values())).label.name
    if x and plan.mean and {trial.spec.places[0] for trial in plan.mean.trials} & set(_places(x)):
        raise InputError(f'{source}: "{x.text}" is both x and one of --trials. Leave it out of the trials.')
    if not y.has_bars and choice.confidence is not None and plan.has_noisy_variable:
        raise InputError(
            f'{source} gives no uncertainty for "{name}", and beside noise in x the scatter cannot tell it. '
            "Give --y-sd or --y-err."
        )
    # An error column that belongs to nothing may be the very bar that is missing.
    if not y.has_bars and not (choice.confidence and x) and (unclaimed or not choice.optional):
        whose = f" The names do not tell whose bars these are: {unclaimed}." if unclaimed else ""
        raise InputError(
            f'{source} gives no uncertainty for "{name}". Name a column (--y-err NAME or col:3), a size '
            "(--y-err 0.05), a share (--y-err 2%), the last place typed (--y-err digit) or a datasheet's sum "
            f"(--y-err 1%+2digit). For random noise, say --y-sd or --confidence 95%.{whose}"
        )


def _check_noise(plan: Plan) -> Iterator[str]:
    headings = plan.surroundings.headings
    for spec in (each.noise.spec for each in plan.measured if isinstance(each.noise, SigmaInCells)):
        for field in spec.fields[len(spec.stating) :][:1]:
            yield from estimated_sigma(headings[field.place], headings)


def _check_header_bars(plan: Plan, choice: BarChoice) -> Iterator[str]:
    for measured in plan.measured if not plan.mean and not choice.limits else ():
        heading = plan.surroundings.headings[measured.spec.places[0]]
        if heading.bar and str(heading.bar) not in measured.label.bars:
            yield f'the bar in "{heading.text}" is not used, since the rows give one: {measured.label.bars}.'
    for axis, each in (*(("x", x) for x in [plan.x] if x), *(("y", y) for y in plan.ys)):
        for heading in (plan.surroundings.headings[own.spec.places[0]] for own in each.measured if not own.has_bars):
            if axis not in choice.limits and not heading.bar and hints_at_bar(heading.text):
                yield f'"{heading.text}" seems to state a bar, but it is not understood. Give it with --{axis}-err.'


def _check_sigmas(plan: Plan, choice: BarChoice) -> Iterator[str]:
    if choice.sigmas is None:
        return
    with_bars = [each for each in plan.measured if each.has_bars]
    if not any(each.from_sigmas for each in with_bars):
        if choice.confidence is not None:
            raise InputError("--sigmas has no meaning beside a confidence, which sets the multiple of σ. Drop it.")
        yield "--sigmas has no effect, as no bar comes from a σ column. To widen bars, use --scale."
    elif names := [f'"{each.label.name}"' for each in with_bars if not each.from_sigmas and each.label.bars != "± 0"]:
        yield f"--sigmas leaves the bar of {', '.join(dict.fromkeys(names))} as it is, since no σ column gives it."


def _check_times(plan: Plan, request: Request) -> Iterator[str]:
    source, headings, *_ = plan.surroundings
    if plan.time or not plan.x or request.columns.only:  # readings may be plain seconds since the fit's origin
        return
    first = headings[_places(plan.x)[0]]
    if request.times.format:
        cell = next(iter(first.filled), "")
        raise InputError(
            f'{source}: "{cell}" in "{first.called}" does not fit --time-format \'{request.times.format}\'. '
            "Correct the pattern, or choose the times with --x."
        )
    if request.times.origin:
        raise InputError(f"{source}: --x-origin needs times as x. To shift numbers, use --x 'x - 2000'.")
    yield from dates_as_numbers(first)
