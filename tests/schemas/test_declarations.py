"""The catalogue and the contracts themselves."""

import pytest
from pydantic import ValidationError

from salmondb import SalmonError
from salmondb.schemas.areas import AREAS, STOCK_UNITS, find_area, units_of, unknown_area
from salmondb.schemas.catalogue import parse_declarations
from salmondb.schemas.contracts import LCM_2024
from salmondb.schemas.variables import INPUTS, Variable


def test_the_stock_units_are_in_model_order():
    assert " ".join(units_of("NAC")) == "LB NF QC GF SF US"
    assert " ".join(units_of("NEC_S")) == "FR EW IR NI_FO NI_FB SC_WE SC_EA IC_SW"
    assert " ".join(units_of("NEC_N")) == (
        "IC_NE SW NO_SE NO_SW NO_MI NO_NO FI RU_KB RU_KW RU_AK RU_RP"
    )
    assert units_of("NAC") + units_of("NEC_S") + units_of("NEC_N") == STOCK_UNITS


def test_no_spelling_names_two_areas():
    for area in AREAS.values():
        spellings = filter(None, (area.code, area.name, area.annex_name, *area.aliases))
        assert {find_area(spelling) for spelling in spellings} == {area.code}


def test_areas_are_found_as_people_type_them():
    assert find_area(" QUEBEC ") == "QC"
    assert [find_area("sfa 17"), find_area("SFA 1-7")] == ["SFA17", "SFA1_7"]
    assert find_area("England and Wales") == "EW"
    assert "finland" in unknown_area("Finnland").lower()


def test_no_input_has_the_name_of_an_array():
    assert not set(INPUTS) & {array.name for array in LCM_2024.arrays}


@pytest.mark.parametrize(
    "fault", [{"areas": ("XX",)}, {"minimum": 2, "maximum": 1}, {"unitt": "t"}]
)
def test_an_unsound_variable_is_refused(fault):
    sound = {"name": "x", "meaning": "x", "unit": "fish", "areas": ("FI",)}
    assert Variable(**sound).name == "x"
    with pytest.raises(ValidationError):
        Variable(**sound | fault)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[a]\nmeaning = 'x'\ndimensions = ['river']", "river"),
        ("[a]\nmeaning = 'x'\ndimensions = ['SU', 'SU_NAC']", "same kind"),
        ("[a]\nunit = 'fish'", "meaning"),
        ("['a; drop table x']\nmeaning = 'x'", "name"),
        ("a = 1", "must be a table"),
        ("[a", "not a TOML file"),
        ("", "empty"),
    ],
)
def test_a_faulty_declaration_names_its_cause(text, cause):
    with pytest.raises(SalmonError, match=cause):
        parse_declarations(text.encode(), "new.toml")
