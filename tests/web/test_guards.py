"""Each guard, on a server that the test starts."""

import http.client
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from spall_fenics import InputError, load_case
from spall_fenics.case.load import parse_file
from spall_fenics.case.shipped import SHIPPED
from spall_fenics.web.jobs import MOST_WAITING, Job, Jobs
from spall_fenics.web.tables import put, with_its_faces
from spall_fenics.web.uploads import UPLOADS, as_a_file, keep_upload
from tests.browser import server
from tests.helpers import cli, refusal


def test_only_the_links_holder_gets_in():
    Path("results/run").mkdir(parents=True)
    for name in ("results/run/summary.json", "results/run/report.html", "report.html"):
        Path(name).write_text("{}")
    with server(".") as (link, process):
        address = urlsplit(link)

        def ask(path, method="GET", **headers):
            connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            connection.close()
            return response

        cookie = ask(f"/?{address.query}").getheader("set-cookie")
        assert "HttpOnly" in cookie
        ours = {"Cookie": cookie.split(";")[0]}
        paths = ("/", "/run/run", "/report/run/report.html", "/download/run", "/static/page.js")
        for path in paths:
            assert ask(path, **ours).status == 200
            assert ask(path).status == ask(f"{path}?token=x").status == 403
            assert ask(path, Cookie=ours["Cookie"][:-1]).status == 403
            assert ask(path, Host=f"other.invalid:{address.port}", **ours).status == 403
            assert ask(path, Origin="http://other.invalid", **ours).status == 403
        for path in ("/report/run/../../report.html", "/report/run/summary.json", "/download/.."):
            assert ask(path, **ours).status == 404
        assert ask("/", "POST", **ours, **{"Content-Length": "30000000"}).status == 413
        assert ask("/report/run/report.html", **ours).getheader("cache-control") == "no-store"
        assert "default-src 'self'" in ask("/", **ours).getheader("content-security-policy")
        sockets = Path(f"/proc/{process.pid}/net/tcp").read_text()
        assert f"0100007F:{address.port:04X}" in sockets
        assert f"00000000:{address.port:04X}" not in sockets
        assert "Choose another --port" in cli("serve", "--port", address.port, status=2)


def test_an_uploaded_case_names_only_uploads(uploads):
    log = b"Time (s),T (C)\n0,20\n9000,900\n"
    Path("log.csv").write_bytes(log)
    assert keep_upload("../../log.csv", log) == UPLOADS / "log.csv"
    (UPLOADS / "link.csv").symlink_to(Path("log.csv").resolve())
    (UPLOADS / "mine.py").write_text("open('ran', 'w')")

    def with_key(key, value):
        data = with_its_faces(parse_file(SHIPPED / "floor.toml"))
        put(data, tuple(key.split(".")), value)
        (path := UPLOADS / "case.toml").write_text(as_a_file(data))
        return path

    assert load_case(with_key("faces.exposed.fire", {"file": "log.csv"})).fires()
    for name in ("../../../log.csv", str(Path("log.csv").resolve()), "link.csv", "~/log.csv"):
        assert "outside the uploads" in refusal(with_key("faces.exposed.fire", {"file": name}))
    assert "cannot be a Python file" in refusal(with_key("physics", "mine.py"))
    with_key("faces.exposed.fire", {"file": "../../../log.csv"}).rename(UPLOADS / "inner.toml")
    for name in ("inner.toml", "../outer.toml"):
        tests = [{"case": name, "spalled_mm": [10]}]
        assert "outside the uploads" in refusal(with_key("concrete.tests", tests))
    assert not Path("ran").exists()


def test_uploads_and_jobs_have_limits(uploads):
    for name, content in (("mine.py", b""), ("large.csv", bytes(20_000_001))):
        with pytest.raises(InputError, match=name):
            keep_upload(name, content)
    jobs = Jobs()
    jobs.by_name = {str(n): Job(str(n), [], Path()) for n in range(MOST_WAITING)}
    with pytest.raises(InputError, match="jobs are waiting already"):
        jobs.check_room()


def test_without_its_server_a_message_names_the_extra(monkeypatch):
    from spall_fenics.cli.serve import serve

    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(RuntimeError, match=r"spall-fenics\[web\]"):
        serve()
