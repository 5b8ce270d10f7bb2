"""Collects the findings of one file, up to a limit for each check."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from salmondb.etl import limits
from salmondb.schemas.findings import Check, Finding


@dataclass
class Log:
    file: str
    findings: list[Finding] = field(default_factory=list)
    _counts: Counter[Check] = field(default_factory=Counter)

    def add(self, check: Check, message: str, **where: Any) -> None:
        self._counts[check] += 1
        if self._counts[check] <= limits.FINDINGS:
            self.findings.append(check.finding(message, file=self.file, **where))

    def close(self) -> list[Finding]:
        return self.findings + [
            check.finding(f"{count - limits.FINDINGS:,} more of this kind.", file=self.file)
            for check, count in self._counts.items()
            if count > limits.FINDINGS
        ]
