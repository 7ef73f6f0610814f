"""Refusals that end in whole commands, ready to paste."""

from __future__ import annotations

from ..errors import InputError, LimitsNeeded, NoBarsError
from .suggest import Suggester


def with_commands(error: InputError, suggest: Suggester) -> str:
    if isinstance(error, NoBarsError):
        advice = _for_no_bars(error, suggest)
    elif isinstance(error, LimitsNeeded):
        advice = _for_limits(error, suggest)
    else:
        return str(error)
    return "\n".join([str(error), *(f"{sentence}\n    {command}" for sentence, command in advice)])


def _for_no_bars(error: NoBarsError, suggest: Suggester) -> list[tuple[str, str]]:
    """Only the user knows a tolerance or a σ, so no command holds one."""
    command, advice = suggest.options.command, []
    if error.scatter_tells_sigma:
        noisy = suggest(command, "--confidence", "95%", without=["--emit", "--kind", "--sigmas"])
        advice.append(("If the errors are random noise, this estimates their size:", noisy))
    if command == "fit" and not suggest.given("--model"):
        advice.append(("To measure how far the rows are from straight, which needs no bars:", suggest("linearity")))
    return advice


def _for_limits(error: LimitsNeeded, suggest: Suggester) -> list[tuple[str, str]]:
    limits = {**suggest.options.params, **error.params}
    more = [word for name, limit in limits.items() for word in ("--param", f"{name}={limit}")]
    return [("Narrow them to what you know:", suggest(suggest.options.command, *more))]
