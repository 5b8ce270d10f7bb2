"""What an assessment needs of the API, which lies in the layer above."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol


class Commands(Protocol):
    """The methods of `Warehouse` that an assessment calls, as a user would."""

    @property
    def path(self) -> Path: ...
    @property
    def advise(self) -> Callable[..., Any]: ...
    @property
    def indicators(self) -> Callable[..., Any]: ...
    @property
    def compare(self) -> Callable[..., Any]: ...
