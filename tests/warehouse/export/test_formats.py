"""Real R and real JAGS read each export. Every cell differs, so a transposition fails."""

import dataclasses
import hashlib
import itertools
import json
import subprocess

import numpy as np
import polars as pl
import pytest

from salmondb.warehouse import file
from salmondb.warehouse.export.formats import WRITERS
from salmondb.warehouse.queries import resolve
from salmondb.workflows import exports
from support import absent, program


@pytest.fixture(scope="module", params=["lcm", "nac-pfa", "neac-pfa"])
def arrays(request, demo):
    with file.reading(demo.path) as con:
        real = exports.arrays(con, resolve(con, "wgnas-2015"), request.param, (2003, 2014), {})
    rng = np.random.default_rng(1)
    cells = {
        name: part.with_columns(value=rng.normal(size=len(part)) * 10.0 ** rng.integers(-9, 9))
        for name, part in real.cells.items()
    }
    return dataclasses.replace(real, cells=cells)


def write(arrays, format, folder):
    for name, content in WRITERS[format](arrays).items():
        (folder / name).write_bytes(content)


def by_label(arrays, array):
    """{labels: value}, from the rows of the SQL macro and not from any reshaping."""
    columns = [axis.column for axis in arrays.contract.axes(array)]
    rows = arrays.cells[array.name].select(*columns, "value").iter_rows()
    return {tuple(map(str, labels)): value for *labels, value in rows}


def by_position(arrays, array):
    """{indexes from 1: value}."""
    axes = [list(enumerate(map(str, labels), 1)) for labels in arrays.labels(array).values()]
    values = by_label(arrays, array)
    return {
        tuple(str(i) for i, _ in cell): values[tuple(label for _, label in cell)]
        for cell in itertools.product(*axes)
    }


def r(script, folder):
    """R prints one cell per line: name, labels, value in hexadecimal."""
    prelude = """
    show <- function(name, x, labels) {
      grid <- expand.grid(labels, stringsAsFactors = FALSE)
      keys <- if (length(labels)) do.call(paste, c(grid, sep = "|")) else ""
      writeLines(paste(name, keys, sprintf("%a", as.vector(x)), sep = "\t"))
    }
    positions <- function(x) if (length(x) == 1) list() else lapply(dim(as.array(x)), seq_len)
    """
    (folder / "read.R").write_text(prelude + script, encoding="utf-8")
    done = subprocess.run(
        [program("Rscript"), "read.R"], cwd=folder, capture_output=True, text=True
    )
    if "no package called" in done.stderr:
        absent("R's rjags is not installed")
    assert done.returncode == 0, done.stderr
    found = {}
    for line in done.stdout.splitlines():
        name, labels, value = line.split("\t")
        found.setdefault(name, {})[tuple(filter(None, labels.split("|")))] = float.fromhex(value)
    return found


def test_r_reads_the_rds_files(arrays, tmp_path):
    write(arrays, "rds", tmp_path)
    found = r(
        """
        for (file in list.files(pattern = "rds$")) {
          content <- readRDS(file)
          for (name in setdiff(names(content), c("SU", "SU_ab", "WGNAS_year"))) {
            x <- content[[name]]
            show(name, x, if (is.array(x)) dimnames(x) else if (length(x) > 1) list(names(x)))
          }
        }""",
        tmp_path,
    )
    assert found == {array.name: by_label(arrays, array) for array in arrays.specs}


def test_r_finds_the_lists_that_nimble_expects(demo_folder, tmp_path):
    for name in ("Data", "Const"):
        content = (demo_folder / "exports" / "lcm" / f"{name}_nimble.rds").read_bytes()
        (tmp_path / f"{name}.rds").write_bytes(content)
    found = r(
        """
        data <- readRDS("Data.rds"); const <- readRDS("Const.rds")
        stopifnot(
          grepl("_mu$", names(data)), !grepl("_mu$", names(const)), is.null(const$cons_lim),
          length(data) + length(const) == 80 + 3,
          rownames(data$log_N6_mu) == 1983:2014, identical(colnames(data$log_N6_mu), const$SU_ab),
          const$SU_ab[c(1, 7, 21, 25)] == c("LB", "FR", "FI", "RU_RP"),
          dim(const$eggs) == c(2, 25, 32), dim(const$p_smolt) == c(32, 6, 25),
          dim(const$p_smolt_pr) == c(8, 6, 25), const$omega == diag(25),
          colnames(data$p_C8_2_NECNAC_gld_mu) == c("NEC", "NAC"),
          abs(rowSums(data$p_C8_2_NEC_gld_mu) - 1) < 1e-12, const$log_N9_sd >= 0.05
        )
        for (name in c("E_M", "N", "date_begin", "date_end", "WGNAS_year"))
          show(name, const[[name]], NULL)
        """,
        tmp_path,
    )
    scalars = {name: cells[()] for name, cells in found.items()}
    assert scalars == {"E_M": 0.03, "N": 25, "date_begin": 13, "date_end": 44, "WGNAS_year": 2015}


def test_jags_itself_reads_the_jags_file(arrays, tmp_path):
    write(arrays, "jags", tmp_path)
    lines, cells = [], []
    for array in arrays.specs:
        values = by_position(arrays, array)
        for index in {list(values)[i * (len(values) - 1) // 7] for i in range(8)}:
            where = f"[{','.join(index)}]" if index else ""
            cells.append(values[index])
            lines.append(f"y[{len(cells)}] <- {array.name}{where} + 0 * x")
    model = "model {\nx ~ dnorm(0, 1)\n" + "\n".join(lines) + "\n}"
    (tmp_path / "model.bug").write_text(model, encoding="ascii")
    commands = f"""model in model.bug
        data in "{arrays.contract.name}.jags.R"
        compile
        initialize
        monitor y
        update 1
        coda y
        exit
        """
    (tmp_path / "run.cmd").write_text(commands, encoding="ascii")
    done = subprocess.run(
        [program("jags"), "run.cmd"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert np.loadtxt(tmp_path / "CODAchain1.txt")[:, 1] == pytest.approx(cells, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("format", "script"),
    [
        ("jags", 'content <- rjags::read.jagsdata(list.files(pattern = "jags.R$"))'),
        ("bugs", 'content <- rjags::read.bugsdata(list.files(pattern = "bugs.txt$"))'),
    ],
)
def test_rjags_reads_every_cell_of_the_text_formats(arrays, tmp_path, format, script):
    write(arrays, format, tmp_path)
    found = r(
        f"{script}\nfor (n in names(content)) show(n, content[[n]], positions(content[[n]]))",
        tmp_path,
    )
    assert found.keys() == arrays.cells.keys()
    for array in arrays.specs:
        assert found[array.name] == pytest.approx(by_position(arrays, array), rel=1e-15, abs=0)


def test_numpy_and_csv_readers_find_each_cell_by_its_labels(arrays, tmp_path):
    write(arrays, "npz", tmp_path)
    write(arrays, "csv", tmp_path)
    with np.load(tmp_path / f"{arrays.contract.name}.npz") as npz:
        for array in arrays.specs:
            labels = itertools.product(*(map(str, npz[f"dim_{d}"]) for d in array.dimensions))
            expected = by_label(arrays, array)
            assert dict(zip(labels, npz[array.name].ravel(), strict=True)) == expected
            table = pl.read_csv(tmp_path / f"{array.name}.csv", infer_schema=False)
            assert {row[:-3]: float(row[-3]) for row in table.iter_rows()} == expected


def test_the_manifest_describes_the_demos_export(demo_folder):

    folder = demo_folder / "exports" / "lcm"
    manifest = json.loads((folder / "manifest.json").read_bytes())
    assert manifest["files"] == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.glob("*.rds")
    }
    assert [manifest[key] for key in ("release", "contract", "years", "options")] == [
        "wgnas-2015", "lcm_2026", [1983, 2014], {"nac_older": "large"},
    ]  # fmt: skip
    assert {"eggs", "p_smolt"} <= set(manifest["rests_on"]["assumed"])
    assert "log_N6_mu" in manifest["rests_on"]["imputed"]  # Newfoundland from 2010
    assert manifest["floors"]["applied"]["log_N6_sd"] >= 32  # the USA is exact in every year
