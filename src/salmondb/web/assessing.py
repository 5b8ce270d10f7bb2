"""The assessment that is running, or ran last. Only one runs at a time."""

import logging
import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from salmondb.schemas.findings import SalmonError
from salmondb.web.pool import Pool
from salmondb.web.settings import ASSESSMENT
from salmondb.web.worker import Job

if TYPE_CHECKING:
    from salmondb.api.public import AssessmentProgress


@dataclass
class Run:
    release: str
    started_by: str
    state: Literal["running", "finished", "cancelled", "failed"] = "running"
    steps: "dict[str, AssessmentProgress]" = field(default_factory=dict)  # each one's last report
    latest: "AssessmentProgress | None" = None
    failure: str | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)

    def report(self, progress: "AssessmentProgress") -> None:
        # Replaced whole, since pages read it meanwhile.
        self.steps, self.latest = self.steps | {progress.step: progress}, progress


class Assessor:
    def __init__(self) -> None:
        self.pool = Pool(1, ready=0, queue=0, patience=0)
        self.run: Run | None = None
        self._lock = threading.Lock()

    def start(self, release: str, started_by: str, job: Job) -> None:
        with self._lock:
            if self.run and self.run.state == "running":
                raise SalmonError(
                    f"The assessment of {self.run.release} is running. Wait for it, or cancel it.",
                    code="assessment-running",
                )
            self.run = Run(release, started_by)
            threading.Thread(target=self._follow, args=(self.run, job), daemon=True).start()

    def cancel(self) -> None:
        if run := self.run:
            run.cancel.set()
            run.ended.wait(10)

    def _follow(self, run: Run, job: Job) -> None:
        try:
            self.pool.follow(ASSESSMENT, job, run.report, run.cancel)
            run.state = "finished"
        except SalmonError as error:
            run.failure = str(error)
            run.state = "cancelled" if error.code == "cancelled" else "failed"
        except Exception:
            logging.getLogger(__name__).exception("The assessment failed")
            run.failure, run.state = "salmondb itself failed. The server's log says how.", "failed"
        finally:
            run.ended.set()
