"""The manual's commands and queries are run as they are printed."""

import re
import runpy
import shlex
import shutil
import subprocess

import duckdb
import pytest

from support import ROOT, program
from support.stewardship import cli

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def blocks(page):
    """The language, file name and text of each fenced block."""
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", text, re.M | re.S)


def follow(page, demo, folder):
    shutil.copy(demo.path, folder)
    for language, title, text in blocks(page):
        if title:
            (folder / title).write_text(text, encoding="utf-8")
        elif language == "sh":
            for line in text.splitlines():
                cli(*shlex.split(line)[1:])


@pytest.mark.slow
def test_the_stewards_guide(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("steward.md", demo, tmp_path)
    actions = type(demo)().log()["action"].to_list()[::-1][6:]
    assert actions == ["load", "accept", "withdraw", "revert", "load", "fill", "declare"]
    assert (tmp_path / "exports" / "lcm-2016" / "Data_nimble.rds").exists()


def test_the_modellers_page_gets_one_number_in_python_and_r(demo, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    follow("modeller.md", demo, tmp_path)
    code = {language: text for language, _, text in blocks("modeller.md")}
    exec(code["python"])
    from_r = subprocess.check_output([program("Rscript"), "-"], input=code["r"], text=True)
    assert float(from_r.split()[1]) == pytest.approx(float(capsys.readouterr().out))


@pytest.mark.parametrize(
    "query", [q for language, _, q in blocks("cookbook.md") if language == "sql"]
)
def test_a_cookbook_query_has_an_answer(demo, query):
    with duckdb.connect(demo.path, read_only=True) as con:
        rows = con.sql(query).fetchall()
    assert rows
    assert None not in rows[0][:3]


def test_the_generated_pages_are_up_to_date():
    pages = runpy.run_path(str(DOCS / "generate.py"))["pages"]()
    outdated = [path.name for path, text in pages.items() if path.read_bytes() != text.encode()]
    assert outdated == [], "run python docs/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
