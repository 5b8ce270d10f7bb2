"""The warnings on one panel, as its checks run in turn."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from salmondb.schemas.checks.plausibility.panel import Panel, Spot
from salmondb.schemas.checks.wording import finding_at, listed, name
from salmondb.schemas.findings import Check, Finding

T = TypeVar("T")


@dataclass
class Review:
    panel: Panel
    findings: list[Finding] = field(default_factory=list)
    evaluated: set[Check] = field(default_factory=set)  # the checks that had data to judge

    def record_evaluated(self, check: Check, cases: np.ndarray | bool) -> None:
        """Note that the check had data, if any of `cases` is true."""
        if np.any(cases):
            self.evaluated.add(check)

    def warn(
        self,
        check: Check,
        spot: Spot,
        message: str,
        expected: float | None = None,
        detail: str | None = None,
    ) -> None:
        self.evaluated.add(check)
        if expected is not None:
            expected = float(f"{expected:.12g}")
        self.findings.append(finding_at(check, self.panel.cell(spot), message, expected, detail))

    def names(self, spots: list[Spot]) -> str:
        return listed((name(self.panel.cell(spot)) for spot in spots[:5]), 5, len(spots))

    def in_file_order(self, spots: Iterable[Spot]) -> list[Spot]:
        return sorted(spots, key=self.panel.index.__getitem__)


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())
