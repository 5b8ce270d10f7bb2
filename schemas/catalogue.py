"""The catalogue: the built-in variables, and those that a steward has declared."""

import tomllib
from dataclasses import dataclass
from functools import cached_property

from pydantic import ValidationError

from salmondb.schemas.areas import AREAS
from salmondb.schemas.contracts import CONTRACTS, NEWEST
from salmondb.schemas.contracts.base import Array, Contract
from salmondb.schemas.findings import SalmonError
from salmondb.schemas.variables import INPUTS, Variable

_NOT_DECLARABLE = {"name", "optional", "structural", "hint_if_missing"}


def _as_variable(contract: Contract, array: Array) -> Variable:
    """A life cycle array can be submitted, and is then a variable of the same name."""
    labels = {axis.column: axis.fixed for axis in contract.axes(array)}
    if "area" in labels:  # a contract may still name a unit that the catalogue has dropped
        labels["area"] = tuple(code for code in labels["area"] if code in AREAS)
    return Variable(
        **array.model_dump(
            include={
                "name",
                "meaning",
                "unit",
                "minimum",
                "maximum",
                "positive",
                "sums_to_one_over",
            }
        ),
        areas=labels.get("area", (array.area,)),
        ages=labels.get("age", (None,)),
        categories=labels.get("category", (None,)),
        time="yearly" if "year" in labels else "timeless",
        reconstruction=False,
    )


@dataclass(frozen=True)
class Catalogue:
    declared: tuple[Array, ...] = ()

    @cached_property
    def contracts(self) -> dict[str, Contract]:
        """Every contract. Each version of the life cycle one ends with the declared variables."""
        return {
            name: contract.extended(*self.declared) if contract.model == "lcm" else contract
            for name, contract in CONTRACTS.items()
        }

    @property
    def lcm(self) -> Contract:
        """The newest life cycle contract."""
        return self.contracts[NEWEST["lcm"].name]

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return INPUTS | {array.name: _as_variable(self.lcm, array) for array in self.lcm.arrays}


BUILT_IN = Catalogue()


def parse_declarations(content: bytes, file: str) -> tuple[Array, ...]:
    """A steward's TOML file: one table per variable, with the fields of `Array`."""
    try:
        tables = tomllib.loads(content.decode("utf-8-sig"))
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise SalmonError(
            f"{file} is not a TOML file in UTF-8: {error}.", code="bad-declaration"
        ) from error
    arrays, faults = [], []
    for name, fields in tables.items():
        if not isinstance(fields, dict) or _NOT_DECLARABLE & set(fields):
            faults.append(f"{name} must be a table, [{name}], with meaning, unit and dimensions")
            continue
        try:
            array = Array.model_validate({"name": name, "optional": True, "list": "Const"} | fields)
            alone = Contract.model_validate(dict(NEWEST["lcm"]) | {"arrays": (array,)})
            _as_variable(alone, array)
            arrays.append(array)
        except ValidationError as error:
            faults += [
                ": ".join(
                    (name, *map(str, fault["loc"]), fault["msg"].removeprefix("Value error, "))
                )
                for fault in error.errors()
            ]
    if len({array.name.casefold() for array in arrays}) < len(arrays):
        faults.append("two names differ only in their case")
    if faults or not arrays:
        raise SalmonError(
            f"{file} cannot be declared. {'; '.join(faults) or 'It is empty'}.",
            code="bad-declaration",
        )
    return tuple(arrays)
