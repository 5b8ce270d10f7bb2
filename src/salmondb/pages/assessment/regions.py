"""One workbook for each region (Stock Annex, Appendix 5, sections 8.2 and 8.3)."""

from collections.abc import Iterator

from salmondb.pages.assessment.names import MATURITIES, age_name, file_name
from salmondb.pages.assessment.workbook import PERCENT, Heading, Sheet, workbook
from salmondb.pages.assessment.yearly import Yearly, source_of, with_interval, yearly_sheet
from salmondb.schemas.areas import AREAS, STOCK_UNITS
from salmondb.workflows.assessment.steps import Made
from salmondb.workflows.assessment.stocks import Stocks, ages_of

_COUNTS = {  # each sheet's name: its quantity, and what that is
    "Returns": ("returns", "Returns to homewaters"),
    "Catch": ("homewater_catch", "Catch in homewaters, unreported fish included"),
    "Spawners": ("spawners", "Spawners"),
}
_INTERVALS = "medians and 90% intervals"


def region_workbooks(stocks: Stocks) -> Made:
    files, listed = {}, []
    for unit in stocks.estimated(STOCK_UNITS):
        name = AREAS[unit].name
        path, sheets = f"regions/{file_name(name)}.xlsx", list(_sheets(stocks, unit))
        files[path] = workbook(name, sheets, source_of(stocks), stocks.changed_at)
        listed.append({"title": name, "path": path})
    return Made(files, listed)


def _sheets(stocks: Stocks, unit: str) -> Iterator[Sheet]:
    name, ages = AREAS[unit].name, ages_of(unit)

    def intervals(*series: tuple[str, str, str]) -> list[Yearly]:
        found = ((title, stocks.series(quantity, unit, age)) for title, quantity, age in series)
        return [column for title, rows in found for column in with_interval(title, rows)]

    yield from yearly_sheet(
        "PFA",
        f"{name}: pre-fishery abundance on 1 January (fish; {_INTERVALS})",
        intervals(*((title, "pfa", age) for age, title in MATURITIES.items())),
    )
    for sheet, (quantity, meaning) in _COUNTS.items():
        yield from yearly_sheet(
            sheet,
            f"{name}: {meaning.lower()} (fish; {_INTERVALS})",
            intervals(*((age_name(age), quantity, age) for age in ages)),
            *(["2SW fish are part of the large salmon."] if "2SW" in ages else []),
        )
    rates = {age_name(age): stocks.series("exploitation_rate", unit, age) for age in ages}
    yield from yearly_sheet(
        "Exploitation",
        f"{name}: exploitation rates in homewaters",
        [Yearly(Heading(title), rows, format=PERCENT) for title, rows in rates.items()],
        "A rate is the median catch divided by the median returns.",
    )
    yield from yearly_sheet(
        "Eggs",
        f"{name}: eggs laid, and lagged eggs (eggs; {_INTERVALS})",
        intervals(("Eggs laid", "eggs", "all"), ("Lagged eggs", "lagged_eggs", "all")),
        "Lagged eggs are those that gave rise to that year's pre-fishery abundance.",
    )
    inputs = {"Lagged eggs": stocks.series("lagged_eggs", unit, "all")} | {
        f"{age_name(age)} returns": stocks.series("returns", unit, age) for age in ages
    }
    yield from yearly_sheet(
        "Forecast inputs",
        f"{name}: means and standard deviations of lagged eggs (eggs) and returns (fish)",
        [
            Yearly(Heading(text, title), rows, statistic)
            for title, rows in inputs.items()
            for statistic, text in (("mean", "Mean"), ("sd", "SD"))
        ],
    )
