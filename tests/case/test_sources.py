import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from mixplan import InputError
from mixplan.reading.sources import Source

CONTENT = b"name,parameter,value\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A web server of our own, on loopback, that counts its requests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MIXPLAN_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.requests += 1
            self.send_response(200 if self.path == "/costs.csv" else 404)
            self.end_headers()
            self.wfile.write(CONTENT)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.url = 0, f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def test_a_url_is_downloaded_once(server):
    source = Source(url=f"{server.url}/costs.csv", sha256=SHA256)
    assert source.fetch().read_bytes() == source.fetch().read_bytes() == CONTENT
    assert server.requests == 1


def test_a_wrong_checksum_is_refused_and_nothing_is_kept(server, tmp_path):
    with pytest.raises(InputError, match=f"its sha256 is {SHA256}"):
        Source(url=f"{server.url}/costs.csv", sha256="a" * 64).fetch()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_local_copy_is_used_first_whatever_its_name(server, tmp_path, monkeypatch):
    (tmp_path / "data/deep").mkdir(parents=True)
    (tmp_path / "data/deep/other name.txt").write_bytes(CONTENT)
    monkeypatch.setenv("MIXPLAN_DATA", str(tmp_path / "data"))
    assert Source(url=f"{server.url}/costs.csv", sha256=SHA256).fetch().read_bytes() == CONTENT
    assert server.requests == 0


def test_a_failed_download_says_how_to_work_offline(server):
    with pytest.raises(InputError, match=r"404.*MIXPLAN_DATA"):
        Source(url=f"{server.url}/gone.csv", sha256=SHA256).fetch()


def test_a_package_file_has_the_same_label_on_every_machine():
    source = Source(package="pvlib", path="data/12839.tm2")
    assert b"MIAMI" in source.fetch().read_bytes()[:40]
    assert source.label == "pvlib:data/12839.tm2"
    with pytest.raises(InputError, match="not installed"):
        Source(package="no_such_package", path="a.csv").fetch()
