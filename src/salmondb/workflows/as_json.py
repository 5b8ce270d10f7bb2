"""Results as JSON or CSV. It imports no heavy library, so that commands start quickly."""

import dataclasses
import json
import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from salmondb.schemas.text import csv_bytes


def plain(value: Any) -> Any:
    """Dataclasses, frames, arrays, paths and times as dictionaries, lists, numbers and text."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if hasattr(value, "to_dicts"):
        return plain(value.to_dicts())
    if hasattr(value, "to_numpy"):
        return plain(value.to_numpy())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(item) for item in value]
    return value.isoformat() if isinstance(value, datetime) else str(value)


def to_json(value: Any) -> str:
    return json.dumps(plain(value), allow_nan=False)


def as_csv(table: Any) -> bytes:
    """A Polars frame, whose columns may hold lists or times, as CSV."""
    return csv_bytes(table.columns, map(plain, table.iter_rows()))
