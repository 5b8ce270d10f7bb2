"""Reading the life cycle model's R lists, Data_nimble.rds and Const_nimble.rds.

An array's own dimnames label it. Otherwise its years come from `date_begin`, and its stock units
from `SU_ab`, from the dimnames of the other arrays, or from `unit_order`. None is ever guessed.
"""

import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from salmondb.etl import checks
from salmondb.etl.cells import numbers
from salmondb.etl.cells.grid import Fault, shown
from salmondb.etl.cells.labels import read_area, read_label
from salmondb.etl.files.r_objects import Vector
from salmondb.etl.log import Log
from salmondb.etl.parse.context import ParsedFile
from salmondb.schemas.areas import STOCK_UNITS, find_area
from salmondb.schemas.contracts.base import Array, Contract, Dimension
from salmondb.schemas.findings import Check
from salmondb.schemas.frames import OBSERVATIONS
from salmondb.schemas.names import suggestion
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

_YEAR_ZERO = 1970
_SHORT_YEARS = 3  # SalmoGlob's supplementary catches end this much early
_DESCRIPTIONS = ("SU", "SU_ab", "WGNAS_year")  # of the lists themselves
_COUNTER = re.compile(r"[VX]?[0-9]{1,3}|NA|")  # the names that R makes up


class RList(NamedTuple):
    """One R file: its named arrays, and where its observations and findings go."""

    members: list[tuple[str, Vector]]
    parsed_file: ParsedFile
    log: Log


class _ArrayError(Exception):
    """An array's cells cannot be given their labels."""

    def __init__(self, message: str, check: Check = checks.ARRAY_SHAPE) -> None:
        super().__init__(message)
        self.check = check


def _shape(vector: Vector, axes: Sequence[Dimension]) -> list[int]:
    if kind := vector.special_kind():
        how = " (as.numeric(as.character(x)))" if "levels" in vector.attributes else ""
        raise _ArrayError(f"is {kind}, not plain numbers. Save it as a numeric array{how}.")
    if not all(item is None or isinstance(item, float) for item in vector.items):
        raise _ArrayError(
            "is not numeric. Save it as a numeric array, not as text or a data frame."
        )
    dim = vector.attribute("dim") or [float(len(vector.items))]
    if not all(isinstance(n, float) and n.is_integer() and n >= 0 for n in dim):
        raise _ArrayError("has damaged dimensions. Save the list again.")
    shape = [int(length) for length in dim]
    if not axes and len(vector.items) == 1:
        return []
    if len(shape) != len(axes) or math.prod(shape) != len(vector.items) or not vector.items:
        wanted = f"[{', '.join(axis.name for axis in axes)}]" if axes else "one number"
        raise _ArrayError(f"is {' x '.join(map(str, shape))}, but must be {wanted}. Reshape it.")
    return shape


def _dimnames(vector: Vector, index: int) -> list[str]:
    """An axis's names, unless they only count its elements."""
    named = vector.attribute("dimnames") or [vector.attributes.get("names")]
    names = named[index] if index < len(named) else None
    texts = names.texts() if isinstance(names, Vector) else []
    return [] if all(map(_COUNTER.fullmatch, texts)) else texts


def _is_of_units(axis: Dimension) -> bool:
    return bool(axis.fixed) and set(axis.fixed) <= set(STOCK_UNITS)


def _as_labels(texts: Sequence[str], axis: Dimension) -> list[str]:
    """Names as the labels of an axis, which they must hold once each."""
    found = [
        read_label(text, axis.fixed, axis.name, True) if axis.column == "age" else read_area(text)
        for text in texts
    ]
    if fault := next((label for label in found if isinstance(label, Fault)), None):
        raise _ArrayError(f"has a wrong name along {axis.name}. {fault.message}", fault.check)
    labels = list(map(str, found))
    if sorted(labels) != sorted(axis.fixed):
        absent = ", ".join(label for label in axis.fixed if label not in labels)
        fault_of_list = f"lacks {absent}" if absent else "has too many names"
        raise _ArrayError(f"{fault_of_list} along {axis.name}. Name each of them once.")
    return labels


@dataclass
class _SharedAxes:
    """The years and the order of stock units that a pair of R lists gives for all its arrays."""

    first: int | None = None
    last: int | None = None
    orders: dict[str, list[str]] = field(default_factory=dict)  # of the units, by who says so

    def units(self, axis: Dimension) -> list[str]:
        sources = {tuple(order): source for source, order in reversed(self.orders.items())}
        if len(sources) == 1:
            return [unit for unit in next(iter(sources)) if unit in axis.fixed]
        if sources:
            said = " and ".join(list(sources.values())[:2])
            message = f"{said} give the stock units in different orders. Make them agree."
        else:
            message = (
                "nothing gives the order of its stock units. Load it with a Const_nimble.rds that "
                f"has SU_ab, or give the order (--unit-order {','.join(STOCK_UNITS[:3])},...)."
            )
        raise _ArrayError(f"has no dimnames, and {message}", checks.UNKNOWN_UNIT_ORDER)

    def years(self, array: Array, axis: Dimension, length: int, texts: list[str]) -> list[int]:
        own = [numbers.read_year(text.removeprefix("X")) for text in texts]
        named = [year for year in own if isinstance(year, int)]
        if len(set(named)) < len(own):
            raise _ArrayError(
                f"must have distinct years along {axis.name}, but has '{texts[0]}' to "
                f"'{texts[-1]}'. Its dimensions must be [{', '.join(array.dimensions)}]."
            )
        if named:
            return named
        if self.first is None:
            raise _ArrayError(
                "has no years in its dimnames, and there is no date_begin. Load it with its "
                "Const_nimble.rds."
            )
        span = self.first, self.last or self.first + length - 1
        years = list(map(int, axis.labels(*span)))
        short = "_sup_" in array.name and length == len(years) - _SHORT_YEARS
        if length != len(years) and not short:
            raise _ArrayError(
                f"has {length} years along {axis.name}, but date_begin and date_end give "
                f"{len(years)}. Its dimensions must be [{', '.join(array.dimensions)}]."
            )
        return years[:length]

    def labels(self, array: Array, axis: Dimension, length: int, texts: list[str]) -> Sequence[Any]:
        if texts and len(texts) != length:
            raise _ArrayError("has damaged dimnames. Save the list again.")
        if axis.column == "year":
            return self.years(array, axis, length, texts)
        if length != len(axis.fixed):
            raise _ArrayError(
                f"has {length} along {axis.name}, where there are {len(axis.fixed)}. Its "
                f"dimensions must be [{', '.join(array.dimensions)}]."
            )
        if texts:
            return _as_labels(texts, axis)
        if axis.name == "country":
            raise _ArrayError("does not name its countries. Give it names().")
        return self.units(axis) if _is_of_units(axis) else axis.fixed


def _year(vector: Vector | None) -> int | None:
    is_plain = vector is not None and not vector.special_kind()
    offset = vector.items[0] if vector and is_plain and len(vector.items) == 1 else None
    possible = range(EARLIEST_YEAR - _YEAR_ZERO, LATEST_YEAR - _YEAR_ZERO + 1)
    return _YEAR_ZERO + int(offset) if isinstance(offset, float) and offset in possible else None


def _shared_axes(lists: Sequence[RList], contract: Contract) -> _SharedAxes:
    members = {name: vector for one in lists for name, vector in one.members}
    shared = _SharedAxes(_year(members.get("date_begin")), _year(members.get("date_end")))
    chosen = list(lists[0].parsed_file.options.unit_order or ())
    given = {"your order (--unit-order)": chosen}
    given["SU_ab"] = members.get("SU_ab", Vector()).texts()
    units = contract.dimension("SU")
    for source, texts in given.items():
        try:
            shared.orders |= {source: _as_labels(texts, units)} if texts else {}
        except _ArrayError as fault:
            lists[0].log.add(checks.UNKNOWN_UNIT_ORDER, f"{source[0].upper()}{source[1:]} {fault}")
    for array in contract.arrays:
        if array.name in members and units.name in array.dimensions:
            texts = _dimnames(members[array.name], array.dimensions.index(units.name))
            order = [find_area(text) or "" for text in texts]
            if sorted(order) == sorted(units.fixed):
                shared.orders[f"the dimnames of {array.name}"] = order
    return shared


def _cells(array: Array, vector: Vector, contract: Contract, shared: _SharedAxes) -> pl.DataFrame:
    axes = contract.axes(array)
    shape = _shape(vector, axes)
    labels = [
        shared.labels(array, axis, length, _dimnames(vector, index))
        for index, (axis, length) in enumerate(zip(axes, shape, strict=True))
    ]
    # R's first index runs fastest.
    places = [place[::-1] for place in itertools.product(*map(range, shape[::-1]))]
    columns: dict[str, Any] = {"variable": array.name, "area": array.area, "column": array.name}
    for index, axis in enumerate(axes):
        columns[axis.column] = [labels[index][place[index]] for place in places]
    columns["value"] = vector.items
    columns["missing"] = [numbers.NOT_REPORTED if item is None else None for item in vector.items]
    columns["cell"] = [f"[{','.join(str(i + 1) for i in place or (0,))}]" for place in places]
    return pl.DataFrame(columns, schema={name: OBSERVATIONS[name] for name in columns})


def _read(one: RList, contract: Contract, shared: _SharedAxes) -> None:
    arrays = {array.name: array for array in contract.arrays}
    faults: dict[tuple[Check, str], list[str]] = defaultdict(list)
    for name, vector in one.members:
        if name in arrays:
            try:
                one.parsed_file.add(_cells(arrays[name], vector, contract, shared), name)
            except _ArrayError as fault:
                faults[fault.check, str(fault)].append(name)
            for attribute, text in vector.remarks().items():
                message = (
                    f"has the attribute {shown(attribute)} = '{shown(text)}', which is not "
                    "understood. Make sure that it does not change what the numbers mean."
                )
                faults[checks.TEXT_NOT_UNDERSTOOD, message].append(name)
        elif name not in _DESCRIPTIONS:
            message = (
                f"'{name[:100]}' is not a known array.{suggestion(name, arrays)} Declare it before "
                "it is loaded, or remove it from the list."
            )
            one.log.add(checks.UNKNOWN_VARIABLE, message, value=name[:100])
    for (check, message), (name, *others) in faults.items():
        also = f" The same holds for {', '.join(others)}." if others else ""
        one.log.add(check, f"{name} {message}{also}", sheet=name, variable=name)


def read_lists(folders: Sequence[Sequence[RList]]) -> None:
    """Read R files into observations. Files in one folder share their years and unit order."""
    lists = [one for folder in folders for one in folder]
    # A lone pair belongs together wherever its two files lie.
    for group in [lists] if len(lists) == 2 and not _repeated(lists) else folders:
        contract = group[0].parsed_file.options.catalogue.lcm
        if repeated := _repeated(group):
            message = (
                f"The R files of this folder hold {repeated[:100]} more than once. Load one "
                "Data_nimble.rds and its Const_nimble.rds at a time."
            )
            group[-1].log.add(checks.ARRAY_SHAPE, message)
            continue
        shared = _shared_axes(group, contract)
        for one in group:
            _read(one, contract, shared)


def _repeated(lists: Sequence[RList]) -> str | None:
    names = Counter(name for one in lists for name, _ in one.members)
    return next((name for name, count in names.items() if count > 1), None)
