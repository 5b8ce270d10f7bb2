"""How far an assessment has got, and how long it still needs."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from salmondb.model.sampling import Sampling

# Until this many seconds of work are done, the usual times count for more than the measured ones.
_TRUST_S = 30
_MOST_OF_A_STEP = 0.9  # a running step never counts as further on than this
_AFTER_SAMPLING = 0.15  # the share of a fit's usual time that follows its last draw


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
        seconds_left: An estimate, from each step's usual time, this run's pace so far, and the
            sampler's own count.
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
        self._waiting: dict[str, float] = {}  # the usual seconds of each step not yet started
        self._usual = self._spent = 0.0  # seconds, of the steps that are done
        self._fraction = 0.0
        self._step, self._title, self._started = "", "", now()
        self._own = self._expected = 0.0  # the running step's usual and expected seconds

    def expect(self, seconds: Mapping[str, float]) -> None:
        self._waiting = dict(seconds)

    def start(self, step: str, title: str) -> None:
        self._step, self._title, self._started = step, title, self._now()
        usual = self._waiting.pop(step, 1.0)
        self._own, self._expected = usual, usual * self._pace()
        self.say(None)

    def say(self, detail: str | None) -> None:
        elapsed = self._now() - self._started
        if isinstance(detail, Sampling) and detail.seconds_left is not None:
            afterwards = _AFTER_SAMPLING * self._own * self._pace()
            self._expected = elapsed + detail.seconds_left + afterwards
        else:
            self._expected = max(self._expected, elapsed / _MOST_OF_A_STEP)
        self._tell(self._step, self._title, "running", detail and str(detail), elapsed)

    def finish(self, step: str, title: str, state: str, reason: str | None) -> None:
        self._waiting.pop(step, None)
        if state == "done":
            self._usual += self._own
            self._spent += self._now() - self._started
        self._own = self._expected = 0.0
        self._tell(step, title, state, reason, 0.0)

    def _pace(self) -> float:
        """How many times longer than usual this run is taking."""
        return (self._spent + self._expected + _TRUST_S) / (self._usual + self._own + _TRUST_S)

    def _tell(self, step: str, title: str, state: str, detail: str | None, elapsed: float) -> None:
        waiting = sum(self._waiting.values())
        whole = self._usual + self._own + waiting
        worked = self._usual + (self._own * elapsed / self._expected if self._expected else 0)
        self._fraction = max(self._fraction, worked / whole if whole else 1.0)
        left = self._expected - elapsed + waiting * self._pace()
        if self._listener:
            self._listener(AssessmentProgress(step, title, state, detail, self._fraction, left))
