"""Keeps the module paths of earlier releases importable. Each gives the module at its new path."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# (old package, new package): its modules, as "name" or "old_name>new_name".
_MOVES = {
    ("", "workflows"): "analysis report intake readiness estimation>reconstruction filling impact"
    " explanation exports folders plain>as_json",
    ("analysis", "workflows.analysis"): "advice compare fits fitting indicators question reference"
    " retrospective advice_digest>digest",
    ("analysis", "workflows.analysis.models"): "registry lcm nac_pfa neac_pfa lcm_risks pfa_risks",
    ("analysis", "pages.analysis"): "advice_page>advice compare_page>compare"
    " figures fit_page>fit indicators_page>indicators lcm_page>lcm",
    ("report", "workflows.report"): "facts source findings comparison summary steps labels",
    ("report", "pages.report"): "grids page status tables",
    ("pages", "pages.kit"): "blocks figures shell",
    ("warehouse", "warehouse.export"): "arrays holes manifest formats rds",
    ("etl", "etl.cells"): "grid numbers labels prefill",
    ("etl", "etl.files"): "sources sheets>detect delimited rdata>rds workbooks",
    ("etl.workbooks", "etl.files.workbooks"): "looks ods parts xls xlsx",
    ("etl", "etl.parse"): "reading context table tables>find_tables headings"
    " margins>non_data_rows wide long nimble corrections manifests",
    ("etl", "etl.write"): "template annotate legacy salmoglob writing>workbook",
}


def _path(package: str, module: str) -> str:
    return ".".join(filter(None, ("salmondb", package, module)))


NEW_PATHS = {
    _path(old, module.split(">")[0]): _path(new, module.split(">")[-1])
    for (old, new), modules in _MOVES.items()
    for module in modules.split()
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_PATHS else None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever is in sys.modules afterwards, so both paths share one module.
        sys.modules[module.__name__] = import_module(NEW_PATHS[module.__name__])


def install() -> None:
    # First in line: the usual finder would load a moved package's modules a second time.
    sys.meta_path.insert(0, _OldPaths())
