"""Findings as data."""

from dataclasses import asdict

from salmondb.schemas.findings import Check, Finding, with_distinct_ids

CHECK = Check("outlier", "warning", "")
PLACE = {"file": "a.csv", "cell": "B2", "area": "FI", "year": 2020}


def test_an_id_survives_rewording_but_not_a_move():
    finding = CHECK.finding("Too large.", **PLACE)
    assert finding.id == CHECK.finding("Much too large.", fish=3, **PLACE).id
    for change in ({"cell": "B3"}, {"area": "SW"}, {"year": 2021}, {"subject": "lcm"}):
        assert finding.id != CHECK.finding("Too large.", **PLACE | change).id


def test_two_faults_in_one_place_get_two_ids():
    first, second = with_distinct_ids(CHECK.finding(text, **PLACE) for text in ("One.", "Two."))
    assert second.id == f"{first.id}-2"


def test_a_finding_has_its_own_area_and_survives_a_round_trip():
    finding = CHECK.finding("Too large.", **PLACE)
    assert finding.areas == ("FI",)
    assert Finding(**asdict(finding)) == finding
