"""The result of `verify`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from .json_form import FORMAT, Record


@dataclass(frozen=True, kw_only=True)
class Verification:
    source: str
    verified: tuple[str, ...]
    false: tuple[str, ...]  # these claims are false, or do not follow from the proof
    unchecked: Mapping[str, str]  # the claims that cannot be checked, and why
    unchecked_keys: tuple[str, ...]  # the file's other keys
    assumed: tuple[str, ...]

    @property
    def status(self) -> Literal["verified", "false", "unchecked"]:
        return "false" if self.false else "unchecked" if self.unchecked else "verified"

    def to_dict(self) -> Record:
        """The record that `--format json` prints."""
        return {
            "format": FORMAT,
            "command": "verify",
            "source": self.source,
            "status": self.status,
            "verified": list(self.verified),
            "false": list(self.false),
            "unchecked": dict(self.unchecked),
            "unchecked_keys": list(self.unchecked_keys),
            "assumed": list(self.assumed),
        }
