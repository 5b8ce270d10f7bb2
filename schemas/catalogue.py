"""The catalogue: the built-in variables, and those that a steward has declared."""

from dataclasses import dataclass
from functools import cached_property

from salmondb.schemas.contracts import LCM_2024
from salmondb.schemas.contracts.base import Array, Contract
from salmondb.schemas.variables import INPUTS, Variable


def _as_variable(contract: Contract, array: Array) -> Variable:
    """A life cycle array can be submitted, and is then a variable of the same name."""
    labels = {axis.column: axis.fixed for axis in contract.axes(array)}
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
    def lcm(self) -> Contract:
        """The life cycle contract, followed by the declared variables."""
        return Contract(**dict(LCM_2024) | {"arrays": (*LCM_2024.arrays, *self.declared)})

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return INPUTS | {array.name: _as_variable(self.lcm, array) for array in self.lcm.arrays}


BUILT_IN = Catalogue()
