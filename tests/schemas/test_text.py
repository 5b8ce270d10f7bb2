import polars as pl

from salmondb.schemas.text import csv_for_people


def test_a_csv_file_for_people_has_a_byte_order_mark_and_no_formulas():
    table = pl.DataFrame({"river": ["Cascapédia", " =1+1", None], "score": [-0.5, 1.0, None]})
    written = csv_for_people(table)
    assert written == b"\xef\xbb\xbfriver,score\nCascap\xc3\xa9dia,-0.5\n' =1+1,1.0\n,\n"
    assert pl.read_csv(written).columns == ["river", "score"]
