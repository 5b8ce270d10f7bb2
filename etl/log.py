"""Collects the findings of one file, up to a limit for each check."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from salmondb.etl import checks, limits
from salmondb.schemas.findings import Check, Finding, errors

FEW = 3  # by default, more findings of one group than these become one, with a count


@dataclass
class _Group:
    indexes: list[int] = field(default_factory=list)  # of its first few findings
    count: int = 0
    most: int = FEW
    last_cell: str | None = None


@dataclass
class Log:
    file: str
    findings: list[Finding] = field(default_factory=list)
    _counts: Counter[Check] = field(default_factory=Counter)
    _groups: dict[Hashable, _Group] = field(default_factory=lambda: defaultdict(_Group))

    def add(
        self, check: Check, message: str, group: Hashable = None, most: int = FEW, **where: Any
    ) -> None:
        """Findings with the same `group` have one cause, such as a cell that was filled down.

        Up to `most` of them are kept apart.
        """
        alike = _Group() if group is None else self._groups[check, where.get("sheet"), group]
        alike.count, alike.most, alike.last_cell = alike.count + 1, most, where.get("cell")
        if alike.count > most:
            return
        self._counts[check] += 1
        if self._counts[check] <= limits.FINDINGS:
            alike.indexes.append(len(self.findings))
            self.findings.append(check.finding(message, file=self.file, **where))

    def close(self) -> list[Finding]:
        kept = dict(enumerate(self.findings))
        for group in self._groups.values():
            if group.count > group.most and group.indexes:
                first, *others = group.indexes
                count = f" It is the first of {group.count:,} like it, down to {group.last_cell}."
                kept[first] = replace(kept[first], message=kept[first].message + count)
                for index in others:
                    del kept[index]
        # A title that is refused need not also be called a skipped row.
        refused = {(one.sheet, one.cell) for one in errors(self.findings)}
        return [
            one
            for one in kept.values()
            if one.check != checks.SKIPPED_ROW.id or (one.sheet, one.cell) not in refused
        ] + [
            check.finding(f"{count - limits.FINDINGS:,} more of this kind.", file=self.file)
            for check, count in self._counts.items()
            if count > limits.FINDINGS
        ]
