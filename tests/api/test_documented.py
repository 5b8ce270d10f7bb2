"""The API explains itself, and its messages suit every front end."""

import ast
import dataclasses
import inspect
import re
import typing

import pytest
import xarray

import salmondb
from compatibility.results import SOURCE

PUBLIC = {name: getattr(salmondb, name) for name in salmondb.__all__}
METHODS = {
    name: method
    for name, method in inspect.getmembers(salmondb.Warehouse("unused"), callable)
    if not name.startswith("_")
}


@pytest.mark.parametrize("name", METHODS)
def test_a_method_explains_its_parameters_result_and_errors(name):
    method, text = METHODS[name], inspect.getdoc(METHODS[name])
    arguments = text.partition("Args:")[2].partition("\n\n")[0]
    assert re.findall(r"^    (\w+): ", arguments, re.M) == [*inspect.signature(method).parameters]
    returned = typing.get_type_hints(method, localns=PUBLIC | {"xr": xarray})["return"]
    assert ("Returns:" in text) == (returned is not type(None))
    assert "Raises:" in text
    if dataclasses.is_dataclass(returned):
        assert PUBLIC[returned.__name__] is returned


def _texts(tree):
    """Each string in the code, with a mark where an f-string has a value. Docstrings stay out."""
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped.update(map(id, node.values))
            yield "".join(p.value if isinstance(p, ast.Constant) else "x" for p in node.values)
        elif isinstance(node, ast.Constant) and id(node) not in skipped:
            yield str(node.value)


def test_a_message_names_a_flag_only_as_an_aside():
    """In Python or a browser there are no flags, so a sentence must stand without them."""
    bare = [
        (path.name, text)
        for path in SOURCE
        if "cli" not in path.parts
        for text in _texts(ast.parse(path.read_bytes()))
        if " " in text and re.search(r"(^|\s)--[a-z]", re.sub(r"\([^()]*\)", "", text))
    ]
    assert bare == []
