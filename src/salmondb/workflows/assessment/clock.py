"""How far an assessment has got, and how long it still needs."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

# Until this many seconds of work are done, the usual times count for more than the measured ones.
_TRUST_S = 30
_MOST_OF_A_STEP = 0.9  # a running step never counts as further on than this


@dataclass(frozen=True)
class AssessmentProgress:
    """One report from a running assessment.

    Attributes:
        step: The step's stable name, such as `fit-lcm`.
        title: The step in words.
        state: `running`, or how the step ended: `done`, `kept` (from an earlier run), `skipped`
            or `failed`.
        detail: What a running step is doing, or why one was skipped or failed.
        fraction: How much of the whole assessment is done, from 0 to 1. It never falls.
        seconds_left: An estimate, from each step's usual time and this run's pace so far.
    """

    step: str
    title: str
    state: str
    detail: str | None
    fraction: float
    seconds_left: float


class Clock:
    def __init__(
        self,
        listener: Callable[[AssessmentProgress], None] | None,
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._listener, self._now = listener, now
        self._waiting: dict[str, float] = {}  # each unfinished step's usual seconds
        self._usual = self._spent = 0.0  # seconds, of the steps that are done
        self._fraction = 0.0
        self._step, self._title, self._started = "", "", now()

    def expect(self, seconds: Mapping[str, float]) -> None:
        self._waiting = dict(seconds)

    def start(self, step: str, title: str) -> None:
        self._step, self._title, self._started = step, title, self._now()
        self._waiting.setdefault(step, 1.0)
        self.say(None)

    def say(self, detail: str | None) -> None:
        worked = (self._now() - self._started) / self._pace()
        worked = min(worked, _MOST_OF_A_STEP * self._waiting[self._step])
        self._tell(self._step, self._title, "running", detail, worked)

    def finish(self, step: str, title: str, state: str, reason: str | None) -> None:
        usual = self._waiting.pop(step, 0.0)
        if state == "done":
            self._usual += usual
            self._spent += self._now() - self._started
        self._tell(step, title, state, reason, 0.0)

    def _pace(self) -> float:
        """How many times longer than usual this run is taking."""
        return (self._spent + _TRUST_S) / (self._usual + _TRUST_S)

    def _tell(self, step: str, title: str, state: str, detail: str | None, worked: float) -> None:
        waiting = sum(self._waiting.values())
        whole = self._usual + waiting
        self._fraction = max(self._fraction, (self._usual + worked) / whole if whole else 1.0)
        left = (waiting - worked) * self._pace()
        if self._listener:
            self._listener(AssessmentProgress(step, title, state, detail, self._fraction, left))
