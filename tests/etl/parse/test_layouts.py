"""The declarations of layouts, and the small and long tables that they describe."""

import pytest

from salmondb.etl.parse import headings
from salmondb.schemas.catalogue import Catalogue, parse_declarations
from salmondb.schemas.keys import Key
from salmondb.schemas.layouts import LAYOUTS
from salmondb.schemas.layouts.base import Column
from support.tables import faults, reading, values

TIDY = "variable,area,age,year,value\n"


@pytest.mark.parametrize(
    "layout", [one for one in LAYOUTS if one.columns], ids=lambda one: one.name
)
def test_every_heading_has_one_meaning_in_its_layout(layout):
    for column in layout.columns:
        for spelling in (column.label, *([] if column.follows else [column.heading])):
            header = headings.resolve([spelling + " 2011" * column.dated], layout)
            meanings = [one for one in header.columns[0] if one.when == column.when]
            assert meanings == [column]


def test_a_column_must_be_in_the_catalogue():
    with pytest.raises(ValueError, match="has no 3SW"):
        Column(heading="Catch", variable="declared_catch", age="3SW")


@pytest.mark.parametrize(
    ("content", "key", "value"),
    [
        (
            "Country;Year;Catch (t)\nRussia;2014;80,5",
            Key("national_catch_t", "RU", year=2014),
            80.5,
        ),
        ("Area,CL 1SW,CL MSW\nSweden,1257,", Key("conservation_limit", "SW", "1SW"), 1257),
        (
            "Year,Area,Indicator,PFA,Value\n2010,Norway,St. Mary’s,maturing,12",
            Key("indicator_value", "NO", "maturing", 2010, None, "St. Mary's"),
            12,
        ),
        (
            "Unit,Year,prop_female_1sw\nFI,2014,12%",
            Key("female_share", "FI", "1SW", 2014),
            0.12,
        ),
        (
            "variable,area,age,year,bound,value\nReturns,sfa 3,Small,2014,Minimum,19093",
            Key("returns", "SFA3", "small", 2014, "min"),
            19093,
        ),
        (
            "variable,year,value,missing\nwild_share,2014,,not_applicable",
            Key("wild_share", "FAR", year=2014),
            "not_applicable",
        ),
    ],
    ids=lambda _: "",
)
def test_small_and_long_tables(tmp_path, content, key, value):
    found = reading(tmp_path, content, "table.csv")
    assert (values(found), faults(found)) == ({key: value}, [])


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("total catch,FI,1SW,2014,5", ("unknown-variable", "A2")),
        ("declared_catch,Finnland,1SW,2014,5", ("unknown-area", "B2")),
        ("declared_catch,FI,3SW,2014,5", ("unknown-label", "C2")),
        ("declared_catch,FI,1SW,2094,5", ("impossible-year", "D2")),
        ("declared_catch,FI,1SW,2014,<5", ("not-a-number", "E2")),
        ("declared_catch,FI,1SW,2014,8.422", ("ambiguous-number", "E2")),
        ("declared_catch,FI,1SW,2014,-999", ("missing-code", "E2")),
        ("declared_catch,FI,1SW,2014,1e999", ("not-a-number", "E2")),
        ("declared_catch,FI,1SW,2014,8,422", ("ragged-row", "F2")),
    ],
)
def test_a_faulty_row_of_a_long_table(tmp_path, row, fault):
    found = reading(tmp_path, TIDY + row, "table.csv")
    assert (values(found), faults(found)) == ({}, [fault])


def test_a_long_table_cannot_claim_more_trust_than_its_load(tmp_path):
    content = "variable,year,value,basis\nwild_share,2013,1,assumed\nwild_share,2014,1,reported"
    found = reading(tmp_path, content, "table.csv", basis="imputed")
    assert found.observations["basis"].to_list() == ["assumed", "imputed"]


@pytest.mark.parametrize("headings", ["variable,area,year,value", "var_mod,area,year,value"])
def test_a_variable_loads_once_it_is_declared(tmp_path, headings):
    content = f"{headings}\nCLfish,Finland,2014,14271"
    assert faults(reading(tmp_path, content, "new.csv")) == [("unknown-variable", "A2")]
    declaration = b'[CLfish]\nmeaning = "Limit"\nunit = "fish"\ndimensions = ["year", "SU"]'
    catalogue = Catalogue(parse_declarations(declaration, "new.toml"))
    found = reading(tmp_path, content, "new.csv", catalogue=catalogue)
    assert values(found) == {Key("CLfish", "FI", year=2014): 14271}
