"""The server is killed while it works. No acknowledged upload is lost, and none applies twice."""

from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from support.app import App, catch, until
from support.stewardship import catches, standing


@pytest.fixture
def app(empty):
    empty.load(catches(empty, {2000: 1000}))
    with App(empty) as app:
        yield app


def attempt(request, *arguments, **options):
    try:
        return request(*arguments, **options)
    except httpx.TransportError:
        return None


@pytest.mark.slow
def test_during_uploads(app):
    provider = app.script("Provider", "provider", "FI")
    files = [catch("FI", year, 1000) for year in range(2001, 2013)]
    with ThreadPoolExecutor(len(files)) as pool:
        tries = [
            pool.submit(attempt, provider.post, "/submissions", files={"files": f}) for f in files
        ]
        until(lambda: sum(one.done() for one in tries) >= 2)
        app.kill()
    acknowledged = {
        t.result().json()["id"]: f for t, f in zip(tries, files, strict=True) if t.result()
    }
    assert 2 <= len(acknowledged) < len(files)

    app.start()
    kept = [one["id"] for one in provider.get("/submissions").json()["submissions"]]
    assert set(acknowledged) <= set(kept)
    for id in kept:
        (file,) = app.office.files(id)
        assert file == acknowledged.get(id, file) and file in files


@pytest.mark.slow
def test_during_accepts(app):
    steward, path = app.script("Steward", "steward"), app.warehouse.path
    draft = path.with_name(f"{path.name}.draft")

    def swapped():
        return path.stat().st_mtime_ns != before

    # While the copy of the warehouse is being written, and just as it has been swapped in.
    for year, moment in ((2001, draft.exists), (2002, swapped)):
        seen = app.office.submit(catch("FI", year, 1000))
        here = f"/submissions/{app.office.send(seen.submission.id).id}"
        body, before = {"preview": seen.preview.digest}, path.stat().st_mtime_ns
        with ThreadPoolExecutor(1) as pool:
            pool.submit(attempt, steward.post, f"{here}/accept", json=body)
            until(moment, pause=0.001)
            app.kill()

        app.start()
        stored = year in standing(app.warehouse)
        states = {
            one["id"]: one["state"] for one in steward.get("/submissions").json()["submissions"]
        }
        assert states[seen.submission.id] == ("accepted" if stored else "waiting")
        assert steward.post(f"{here}/accept", json=body).status_code == (409 if stored else 200)
    assert app.warehouse.log()["message"].to_list() == ["Submission 2", "Submission 1", None]
    assert app.warehouse.verify().ok
