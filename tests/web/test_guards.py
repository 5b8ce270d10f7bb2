"""Who may use each route, and what every request must pass."""

import re
import shutil

import httpx
import pytest

from salmondb import Office, Person, Warehouse
from salmondb.web.app import create_app
from salmondb.web.settings import Settings
from salmondb.web.site import Site
from support.app import App, catch
from support.stewardship import catches

# Written out here, apart from the routes' own declarations. A new route fails until it is added.
ALLOWED = {
    "anyone": "GET /sign-in, POST /sign-in, GET /static/{name}, GET /api/v1/openapi.json",
    "public": """GET /, GET /explore, GET /explore.csv, GET /value, GET /files/{number},
        GET /files/{number}/download, GET /history, GET /compare, GET /compare.csv, GET /downloads,
        GET /downloads/export, GET /assessment, GET /assessment/{release}/download,
        GET /assessment/{release}/files/{name:path}, GET /api/v1/observations,
        GET /api/v1/estimates, GET /api/v1/exports/{contract}""",
    "reader": """GET /call, GET /history/{number}, GET /downloads/warehouse, GET /sql, GET /sql.csv,
        POST /api/v1/sql, POST /sign-out""",
    "provider": """GET /send, POST /send, GET /send/{area}, POST /send/{area},
        GET /send/{area}/workbook, GET /submissions/{id}, GET /submissions/{id}/files/{position},
        POST /submissions/{id}/send, POST /submissions/{id}/withdraw, GET /api/v1/submissions,
        POST /api/v1/submissions, GET /api/v1/submissions/{id}, POST /api/v1/submissions/{id}/send,
        POST /api/v1/submissions/{id}/withdraw""",
    "steward": """POST /call, GET /people, POST /people, POST /people/revoke, GET /inbox,
        POST /submissions/{id}/accept, POST /submissions/{id}/return, GET /findings,
        POST /findings/accept, POST /history/release, POST /history/{number}/revert, GET /fill,
        POST /history/reconstruct, POST /fill, POST /fill/catches,
        POST /assessment/start, POST /assessment/cancel,
        POST /api/v1/submissions/{id}/accept, POST /api/v1/submissions/{id}/return""",
}
NEEDS = {tuple(one.split()): role for role, listed in ALLOWED.items() for one in listed.split(",")}


@pytest.fixture(scope="module")
def app(empty_file, tmp_path_factory):
    with App(Warehouse(shutil.copy(empty_file, tmp_path_factory.mktemp("app")))) as app:
        yield app


def walk(pages, api):
    """The status of every route, asked with nothing that it could act on. Signing out is last."""
    statuses = {}
    for method, path in sorted(NEEDS, key=lambda route: route[1] == "/sign-out"):
        address = re.sub(r"\{[^}]*\}", "999", path)
        client, address = (api, address[7:]) if path.startswith("/api") else (pages, address)
        form = {"csrf": getattr(pages, "csrf", "")} if method == "POST" else None
        statuses[method, path] = client.request(method, address, data=form).status_code
    return statuses


def test_every_route_is_listed(empty):
    served = create_app(Site(Settings(empty.path, "127.0.0.1", 0))).routes
    assert {(method, route.path) for route in served for method in route.methods} == set(NEEDS)


@pytest.mark.parametrize("role", [None, "reader", "provider", "steward"])
def test_every_route_with_every_role(app, role):
    areas = ["FI"] * (role == "provider")
    pages = app.signed_in(f"A {role}", role, *areas) if role else app.client()
    api = (
        app.script(f"A {role}", role, *areas) if role else app.client(base_url=f"{app.url}/api/v1")
    )
    has = list(ALLOWED)[: list(ALLOWED).index(role or "anyone") + 1]
    for route, status in walk(pages, api).items():
        if route == ("POST", "/sign-in"):
            assert status == 401  # since it was given no link
        elif NEEDS[route] in has:
            assert status not in (401, 403) and status < 500, route
        else:
            assert status == (403 if role else 401), route


def test_a_cookie_opens_no_api_and_a_token_no_page(app):
    pages, api = app.signed_in("S", "steward"), app.script("S", "steward")
    assert pages.get("/api/v1/observations").status_code == 401
    assert api.get(f"{app.url}/people").status_code == 401
    wrong = api.get("/observations", headers={"Authorization": "Bearer wrong"})
    assert (wrong.status_code, wrong.json()["code"]) == (401, "not-signed-in")


def test_every_form_needs_its_own_visitors_token(app):
    pages, other = app.signed_in("S", "steward"), app.signed_in("Other", "steward")
    forms = [
        path for (method, path), role in NEEDS.items() if method == "POST" and role != "anyone"
    ]
    for path in (re.sub(r"\{[^}]*\}", "1", path) for path in forms if not path.startswith("/api")):
        for form in ({}, {"csrf": other.csrf}):
            assert pages.post(path, data=form).status_code == 403, path
    call = {"csrf": pages.csrf, "year": 2015}
    assert (
        pages.post("/call", data=call, headers={"Sec-Fetch-Site": "same-site"}).status_code == 403
    )
    assert pages.post("/call", data=call).status_code == 303


def test_opening_a_link_does_not_use_it_up_and_no_secret_is_logged(app):
    invited, client = app.office.invite("Reader", "reader"), app.client()
    key = httpx.URL(invited.link).params["key"]
    for _ in range(2):
        opened = client.get(invited.link)
        assert (opened.status_code, "set-cookie" in opened.headers) == (200, False)
    cookie = client.post("/sign-in", data={"key": key}).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie
    assert app.client().get(invited.link).status_code == 401
    assert client.get("/call").status_code == 200
    app.office.revoke("Reader")
    assert client.get("/call").status_code == 401
    assert key not in app.said()


def test_another_host_name_is_refused(app):
    for host, status in (("elsewhere.example", 400), (f"localhost:{app.port}", 200)):
        assert app.client().get("/static/app.css", headers={"Host": host}).status_code == status


def test_a_users_text_stays_text_and_their_file_is_only_a_download(app):
    evil = "<script>alert(1)</script>"
    pages = app.signed_in(evil, "provider", "FI")
    content = (
        f"variable,area,age,year,value,note\ndeclared_catch,FI,1SW,2014,{evil},{evil}".encode()
    )
    files = {"files": ("<img src=x>.html", content)}
    page = pages.post("/send", data={"csrf": pages.csrf}, files=files, follow_redirects=True)
    assert "&lt;script&gt;alert(1)" in page.text
    assert "<script>" not in page.text and "<img" not in page.text
    assert "script-src 'self';" in page.headers["content-security-policy"]
    file = pages.get(f"{page.url.path}/files/1")
    assert file.content == content
    assert file.headers["content-disposition"].startswith("attachment;")
    assert file.headers["content-type"] == "application/octet-stream"


def test_the_public_reads_releases_and_nothing_newer(example):
    example.load(catches(example, {2014: 19_876}), message="Not yet released")
    newer = example.sql("select max(submission) from submissions").item()
    Office(example.path, Person("P", "provider", ("FI",))).submit(catch("FI", 2014, -1))
    with App(example, "--public") as app:
        anyone = app.client(follow_redirects=True)
        found = anyone.get("/api/v1/observations?area=FI&variable=declared_catch").json()
        (row,) = (row for row in found["rows"] if (row["year"], row["age"]) == (2014, "1SW"))
        assert (found["release"], row["value"]) == ("update-2021", 19_495)
        cell = "series=input:declared_catch&area=FI&age=1SW&year=2014"
        pages = ["/", "/history", f"/value?{cell}", "/downloads", "/compare?old=wgnas-2015"]
        for page in map(anyone.get, [*pages, "/assessment"]):
            assert page.status_code == 200
            assert not re.search("Not yet released|19,876|revision 7", page.text, re.I)
        for page in ("/explore", "/explore.csv", "/history", "/api/v1/estimates", "/files/1"):
            assert anyone.get(page, params={"at": 7}).status_code == 401, page
        for page in ("/explore?versus=7", "/compare?old=wgnas-2015&new=7", "/compare.csv?old=7"):
            assert anyone.get(page).status_code == 401, page
        for page in (f"/files/{newer}", f"/files/{newer}/download"):
            assert anyone.get(page).status_code == 404, page
        statuses = walk(app.client(), app.client(base_url=f"{app.url}/api/v1"))
        closed = {route for route, role in NEEDS.items() if role not in ("anyone", "public")}
        assert {statuses[route] for route in closed} == {401}
