"""The text of the migrations, with their amendments written out.

DuckDB can neither rename a macro nor alter a part of one. So that a migration need not repeat a
long macro or view to change a line of it, it may hold a block of comments like this:

    -- amend neac_pfa_2015.cells
    --   replace: unit_timing as (
    --   with:    unit_timing as materialized (

The block ends with its comments. It stands for the latest definition, with each `replace` text
changed wherever it occurs. The `with` text may go on over further lines, indented as its first is.
`-- amend old_name as new_name` makes an amended copy, and leaves the original as it is.
"""

import re
from collections.abc import Iterable

_AMENDMENT = re.compile(
    r"^-- amend (?P<name>[\w.]+)(?: as (?P<copy>[\w.]+))?\n(?P<edits>(?:--.*\n)*)", re.MULTILINE
)
_EDIT = re.compile(r"--   replace: (.+)\n--   with: +(.+(?:\n-- {12}.+)*)\n")


def written_out(migrations: Iterable[str]) -> list[str]:
    """Each migration as plain SQL."""
    done: list[str] = []
    for text in migrations:
        while block := _AMENDMENT.search(text):
            before, after = text[: block.start()], text[block.end() :]
            text = before + _amended(block, "\n".join([*done, before])) + after
        done.append(text)
    return done


def _amended(block: re.Match[str], earlier_sql: str) -> str:
    name = block["name"]
    # A definition ends at the first line that ends in a semicolon.
    pattern = rf"^create (?:or replace )?(macro|view) {re.escape(name)}([( ].*?;)$"
    definitions = re.findall(pattern, earlier_sql, re.MULTILINE | re.DOTALL)
    if not definitions:
        raise ValueError(f"No earlier macro or view is named {name}")
    if _EDIT.sub("", block["edits"]):
        raise ValueError(f"The amendment of {name} must be pairs of 'replace:' and 'with:' lines")
    kind, body = definitions[-1]
    for old, new in _EDIT.findall(block["edits"]):
        if old not in body:
            raise ValueError(f"{name} does not contain '{old}'")
        body = body.replace(old, new.replace("\n--", "\n"))
    return f"create or replace {kind} {block['copy'] or name}{body}\n"
