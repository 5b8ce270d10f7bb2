"""An assessment's folder: its first page, its workbooks, and its figures for print."""

from salmondb.pages.analysis.fit import render as fit_page
from salmondb.pages.assessment.figures import stock_figures
from salmondb.pages.assessment.first_page import index
from salmondb.pages.assessment.regions import region_workbooks
from salmondb.pages.assessment.report_tables import tables
from salmondb.pages.assessment.risk_figures import advice_figures
from salmondb.pages.kit.shell import plotly_source, with_shared_plotly

__all__ = [
    "advice_figures",
    "chart_library",
    "fit_page",
    "index",
    "region_workbooks",
    "sharing_charts",
    "stock_figures",
    "tables",
]

# Not named .js, because mail services refuse a zip file that holds one.
CHART_LIBRARY = "chart-library.txt"


def chart_library() -> dict[str, bytes]:
    return {CHART_LIBRARY: plotly_source()}


def sharing_charts(page: bytes) -> bytes:
    """For a page that lies two folders down, as each command's page does."""
    return with_shared_plotly(page, f"../../{CHART_LIBRARY}")
