"""A time limit for a solution set that is asked again later."""

from __future__ import annotations

from .deadline import Deadline


class RenewableDeadline(Deadline):
    def renew(self, seconds: float) -> None:
        """Whoever holds it has this long from now."""
        super().__init__(seconds)
