"""R's tables, workspaces and classes, in files that R itself has written."""

import subprocess

import pytest

from salmondb.etl.parse.reading import read
from support import program
from support.tables import CLEAN, HEADINGS, faults, values

SCRIPT = f"""
t <- data.frame(2012:2014, c(8422, 950, 19495), factor(c(13160, 7400, 10302)), c(38.3, 40, 41.5))
names(t) <- c({", ".join(map(repr, HEADINGS))})
saveRDS(t, "frame.rds")
saveRDS(structure(t, .internal.selfref = new("externalptr")), "pointer.rds", compress = "xz")
saveRDS(list(Finland = t), "list.rds", compress = "bzip2")
save(t, file = "workspace.RData")
dir.create("folder"); saveRDS(t, "folder/table.bak")
saveRDS(structure(t, enhet = "tusen"), "remark.rds")
saveRDS(list(E_M = structure(0.03, units = "per year")), "array-remark.rds")
t[[2]] <- as.Date("2015-05-03"); saveRDS(t, "dates.rds")
saveRDS(t, "ascii.rds", ascii = TRUE)
odd <- list(factor = factor(0.03), date = Sys.Date(), series = ts(0.03, start = 2000),
    integer64 = structure(0.03, class = "integer64"), complex = 1i, scaled = scale(0.03))
for (name in names(odd)) saveRDS(list(E_M = odd[[name]]), paste0(name, ".rds"))
E_M <- 0.03; save(E_M, file = "arrays.rda")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    (folder / "make.R").write_text(SCRIPT, "utf-8")
    subprocess.run([program("Rscript"), "make.R"], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(
    "name", ["frame.rds", "pointer.rds", "list.rds", "workspace.RData", "folder"]
)
def test_a_data_frame_is_a_table_and_a_factor_gives_its_labels(folder, name):
    found = read([folder / name], area="FI")
    assert (values(found), faults(found, "error")) == (CLEAN, [])


def test_words_in_any_attribute_are_weighed(folder):
    assert faults(read([folder / "remark.rds"], area="FI")) == [("stated-unit", None)]
    assert faults(read([folder / "array-remark.rds"])) == [("text-not-understood", None)]


def test_dates_are_not_taken_for_numbers(folder):
    found = read([folder / "dates.rds"], area="FI")
    assert faults(found, "error") == [("cell-format", f"B{row}") for row in (2, 3, 4)]
    assert "2015-05-03" in found.findings[0].message


@pytest.mark.parametrize("name", ["factor", "date", "series", "integer64", "complex", "scaled"])
def test_an_array_that_is_not_plain_numbers_is_refused_by_name(folder, name):
    found = read([folder / f"{name}.rds"])
    assert [(one.check, one.variable) for one in found.findings] == [("array-shape", "E_M")]
    assert found.observations.is_empty()


def test_a_workspace_of_arrays_is_read(folder):
    assert list(values(read([folder / "arrays.rda"])).values()) == [0.03]


def test_r_text_format_is_refused_with_advice(folder):
    assert "saveRDS" in read([folder / "ascii.rds"]).findings[0].message
