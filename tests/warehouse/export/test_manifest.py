"""The text of a manifest."""

import json

from salmondb.warehouse.export.manifest import manifest_bytes


def test_a_list_takes_one_line_however_many_plain_entries_follow_it():
    """A SalmoGlob dump gives this: its supplementary catches are short, and all else is whole."""
    submitted = {"log_C6_sup_mu": [0, 1, 2]} | {f"array_{n}": "all" for n in range(80)}
    text = manifest_bytes({"submitted": submitted}, "rds", {}).decode()
    assert '    "log_C6_sup_mu": [0, 1, 2],\n    "array_0": "all",\n' in text
    assert json.loads(text)["submitted"] == submitted
