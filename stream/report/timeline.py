"""The report's time axis: the time of day if the recording gives it, else time elapsed."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from stream.report.wording import elapsed

__all__ = ["Timeline"]

_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10800, 21600, 43200)
_DAY_S = 86_400


class Timeline(NamedTuple):
    seconds: float
    start: datetime | None

    def at(self, second: float) -> str:
        """HH:MM:SS. A recording of over a day also counts its days."""
        if self.start is None:
            return elapsed(second)
        moment = self.start + timedelta(seconds=second)
        day = (moment.date() - self.start.date()).days + 1
        return f"day {day} " * (self.seconds > _DAY_S) + f"{moment:%H:%M:%S}"

    def round_times(self, step: int) -> list[float]:
        """The seconds within the recording at which its clock is a multiple of `step`."""
        start = self.start or datetime.min
        offset = (start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
        first, last = math.ceil(offset / step), math.floor((offset + self.seconds) / step)
        return [count * step - offset for count in range(first, last + 1)]

    def step_for(self, most: int) -> int:
        """A round length that cuts the recording into `most` parts at most."""
        fitting = (step for step in _STEPS_S if self.seconds <= most * step)
        return next(fitting, _DAY_S * math.ceil(self.seconds / most / _DAY_S))
