"""A contract's arrays as files. The same arrays always give the same bytes."""

import io
import struct
import zipfile
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from salmondb.schemas.contracts.base import Array
from salmondb.schemas.text import csv_bytes
from salmondb.warehouse.export import rds
from salmondb.warehouse.export.arrays import Arrays

if TYPE_CHECKING:
    import xarray as xr

Files = dict[str, bytes]


def as_dataset(arrays: Arrays) -> "xr.Dataset":
    """The arrays in memory, with their labels."""
    import xarray as xr

    return xr.Dataset(
        {
            array.name: (
                array.dimensions,
                arrays.values(array),
                {"long_name": array.meaning, "units": array.unit},
            )
            for array in arrays.specs
        },
        coords={
            name: list(labels)
            for array in arrays.specs
            for name, labels in arrays.labels(array).items()
        },
    )


def _as_rds(arrays: Arrays) -> Files:
    files: dict[str, dict[str, bytes]] = {}
    for array in arrays.specs:
        if arrays.contract.model != "lcm":
            name = arrays.contract.name
        else:
            name = f"{array.list}_nimble" if array.list else array.name
        files.setdefault(name, {})[array.name] = rds.array(
            arrays.values(array), arrays.labels(array)
        )
    if arrays.contract.model == "lcm":
        files["Const_nimble"] |= {
            "SU": rds.strings(list(arrays.contract.stock_units.values())),
            "SU_ab": rds.strings(list(arrays.contract.stock_units)),
            "WGNAS_year": rds.array(np.array(arrays.years[1] + 1.0), {}),
        }
    return {f"{name}.rds": rds.rds(items) for name, items in files.items()}


def _wrapped(numbers: Iterable[str]) -> str:
    texts = list(numbers)
    return "c(" + ",\n  ".join(", ".join(texts[i : i + 5]) for i in range(0, len(texts), 5)) + ")"


def _shape(values: NDArray[np.float64]) -> str:
    return f".Dim = c({', '.join(map(str, values.shape))})"


def _as_jags(arrays: Arrays) -> Files:
    """JAGS reads arrays column by column, as R does."""

    def entry(array: Array) -> str:
        values = np.asarray(arrays.values(array))
        numbers = [repr(number) for number in values.ravel(order="F").tolist()]
        text = _wrapped(numbers) if values.ndim else numbers[0]
        if values.ndim > 1:
            text = f"structure({text}, {_shape(values)})"
        return f'"{array.name}" <- {text}\n'

    return {f"{arrays.contract.name}.jags.R": "".join(map(entry, arrays.specs)).encode()}


def _bugs_number(number: float) -> str:
    """BUGS wants a decimal point before an exponent, and a capital E."""
    mantissa, _, exponent = repr(number).partition("e")
    if not exponent:
        return mantissa
    return f"{mantissa if '.' in mantissa else mantissa + '.0'}E{exponent}"


def _as_bugs(arrays: Arrays) -> Files:
    """BUGS reads arrays row by row. R would read this file too, but scrambled."""

    def entry(array: Array) -> str:
        values = np.asarray(arrays.values(array))
        numbers = [_bugs_number(number) for number in values.ravel().tolist()]
        text = _wrapped(numbers) if values.ndim else numbers[0]
        if values.ndim > 1:
            text = f"structure(.Data = {text}, {_shape(values)})"
        return f"{array.name} = {text}"

    entries = ",\n".join(map(entry, arrays.specs))
    return {f"{arrays.contract.name}.bugs.txt": f"list(\n{entries}\n)\n".encode()}


def _npy(values: NDArray) -> bytes:
    """Written here, since NumPy has changed the padding of its headers before."""
    values = values.astype(values.dtype.newbyteorder("<"))
    header = f"{{'descr': '{values.dtype.str}', 'fortran_order': False, 'shape': {values.shape}}}"
    header += " " * (-(len(header) + 11) % 64) + "\n"
    return (
        b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode() + values.tobytes()
    )


def _as_npz(arrays: Arrays) -> Files:
    members = {array.name: np.asarray(arrays.values(array)) for array in arrays.specs}
    for array in arrays.specs:
        members |= {
            f"dim_{name}": np.array(labels) for name, labels in arrays.labels(array).items()
        }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, values in members.items():
            entry = zipfile.ZipInfo(f"{name}.npy")  # dated 1980, whenever it is written
            entry.create_system = 3
            archive.writestr(entry, _npy(values))
    return {f"{arrays.contract.name}.npz": buffer.getvalue()}


def _as_csv(arrays: Arrays) -> Files:
    files = {}
    for array in arrays.specs:
        columns = [axis.column for axis in arrays.contract.axes(array)]
        cells = arrays.cells[array.name].select(*columns, "value", "basis", "source")
        files[f"{array.name}.csv"] = csv_bytes(cells.columns, cells.iter_rows())
    return files


WRITERS: dict[str, Callable[[Arrays], Files]] = {
    "rds": _as_rds,
    "jags": _as_jags,
    "bugs": _as_bugs,
    "npz": _as_npz,
    "csv": _as_csv,
}
