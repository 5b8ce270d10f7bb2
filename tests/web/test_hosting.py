"""The hosting page's nginx configuration and backup commands, run as they are printed."""

import re
import socket
import ssl
import subprocess
from contextlib import closing, contextmanager

import httpx
import pytest

from salmondb import Office, Warehouse
from support import ROOT, program
from support.app import App, catch, until

PAGE = (ROOT / "docs" / "hosting.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)[1]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def listens(port):
    with closing(socket.socket()) as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def nginx(folder, port, app_port):
    subprocess.run(
        [
            *(program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1"),
            *("-keyout", "key.pem", "-out", "certificate.pem", "-subj", "/CN=localhost"),
            *("-addext", "subjectAltName=DNS:localhost"),
        ],
        cwd=folder, check=True, capture_output=True,
    )  # fmt: skip
    site = re.sub("/etc/ssl/salmondb|/var/log/nginx", str(folder), block("nginx"))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("8750", str(app_port))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spill = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {spill} {site} }}"
    )
    command = [program("nginx", "/usr/sbin/nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]
    with subprocess.Popen(command) as proxy:
        try:
            until(lambda: proxy.poll() is not None or listens(port))
            yield ssl.create_default_context(cafile=folder / "certificate.pem")
        finally:
            proxy.terminate()


@pytest.mark.slow
def test_behind_nginx_with_tls_and_a_prefix_then_backed_up(example, tmp_path, browser):
    port, inner = free_port(), free_port()
    public = f"https://localhost:{port}/salmon"
    example = Warehouse(example.path.rename(tmp_path / "salmon.duckdb"))
    with App(example, "--url", public, port=inner) as app, nginx(tmp_path, port, inner) as trust:
        invited = app.office.invite("Provider", "provider", ["FI"])
        assert invited.link.startswith(f"{public}/sign-in?")
        context = browser.new_context(ignore_https_errors=True)
        page, answers = context.new_page(), []
        page.on("response", lambda response: answers.append((response.url, response.status)))
        page.goto(invited.link)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("link", name="Explore", exact=True).click()
        page.locator(".plot .main-svg").first.wait_for(timeout=120_000)
        addresses = page.locator("a[href], form").evaluate_all(
            "all => all.map(e => e.href ?? e.action)"
        )
        (cookie,) = context.cookies()
        context.close()
        assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (True, True, "/salmon")
        assert all(url.startswith(f"{public}/") for url in (*addresses, *dict(answers)))
        assert max(status for _, status in answers) == 303

        headers = {"Authorization": f"Bearer {invited.token}"}
        api = app.client(base_url=f"{public}/api/v1", headers=headers, verify=trust)
        assert api.get("/openapi.json").json()["servers"] == [{"url": "/salmon"}]
        made = api.post("/submissions", files={"files": catch("FI", 2014, -1)})
        assert made.headers["location"] == "/salmon/api/v1/submissions/1"
        # As a proxy would ask that takes the prefix off.
        stripped = app.client().get(f"http://127.0.0.1:{inner}/api/v1/submissions", headers=headers)
        assert stripped.status_code == 200
        subprocess.run(["bash", "-e", "-c", block("bash")], cwd=tmp_path, check=True)

    logs = app.said() + "".join(log.read_text() for log in tmp_path.glob("salmondb*.log"))
    assert "GET /sign-in 200" in logs and "GET /salmon/sign-in 200" in logs
    secrets = httpx.URL(invited.link).params["key"], invited.token, cookie["value"], "key="
    assert not any(secret in logs for secret in secrets)
    restored = tmp_path / "backup" / "salmon.duckdb"
    assert Office(restored).files(1) == [catch("FI", 2014, -1)]
    assert Warehouse(restored).log().equals(example.log())
