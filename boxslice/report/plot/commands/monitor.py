"""The picture of an event: the run's corridor among the few rows that were kept."""

from __future__ import annotations

from ....results.event import Event
from ..sets import SetPicture


class MonitorPicture(SetPicture[Event]):
    @property
    def verdict(self) -> str:
        [event] = self.results
        return f"the rows that bind {'before' if event.conflict else 'up to'} row {event.row}"


PICTURE = MonitorPicture
