import socket
import threading
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.datasets import public_data
from hmrs.workflow.datasets.public_data import PublicFile, locate
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.resolve import make_plan

CONTENT = b"a,b\n1.5,2.5\n" * 1000


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve `server.body` on loopback as the only public file."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(self.server.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body = CONTENT
        url = f"http://127.0.0.1:{server.server_port}/t.csv"
        files = {"set/t.csv": PublicFile(url, sha256(CONTENT).hexdigest(), "")}
        monkeypatch.setattr(public_data, "PUBLIC_FILES", files)
        monkeypatch.setattr(public_data, "user_cache_path", lambda _: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_a_download_happens_on_request_and_is_cached(server):
    with pytest.raises(Refusal, match=r"download=true, or save http.* as here/set/t.csv"):
        locate("set/t.csv", "here", False)
    assert locate("set/t.csv", None, True).read_bytes() == CONTENT
    server.body = b""
    assert locate("set/t.csv", None, False).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("body", "cause"), [(CONTENT.upper(), "SHA256"), (CONTENT[:99], "broken")], ids=["wrong", "cut"]
)
def test_a_bad_download_is_refused_and_not_kept(server, tmp_path, body, cause):
    server.body = body
    with pytest.raises(Refusal, match=cause):
        locate("set/t.csv", None, True)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_offline_it_says_which_file_to_put_where(server):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(Refusal, match=r"as DIR/set/t.csv, and set data_dir=DIR"):
            locate("set/t.csv", None, f"http://127.0.0.1:{not_listening.getsockname()[1]}")


def test_an_altered_local_copy_is_refused(server, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "t.csv").write_text("a,b")
    with pytest.raises(Refusal, match="differs from the published file"):
        locate("set/t.csv", str(tmp_path), False)


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("cause,effect\na,b\nb,a", "cycle"),
        ("cause,effect\na,z", "'z'"),
        ("a,b", "cause and effect"),
    ],
)
def test_a_bad_true_graph_is_refused(tmp_path, monkeypatch, truth, message):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["a", "b"]).to_csv("t.csv")
    (tmp_path / "g.csv").write_text(truth)
    with pytest.raises(Refusal, match=f"datasets.mine: .*{message}"):
        make_plan(compose_config(["+datasets.mine={table: t.csv, truth: g.csv}"]))


def test_the_public_tables_and_graphs_are_as_published(shared):
    plan = make_plan(compose_config(["experiment=real", f"data_dir='{shared / 'data'}'"]))
    assert [(cell.n, cell.p) for cell in plan.cells] == [(853, 11), (7466, 11), (9326, 18)]
    files = "sachs/edges_17.csv", "light_tunnel/edges_18var.csv"
    for cell, file in zip(plan.cells[1:], files, strict=True):
        published = pd.read_csv(shared / "data" / file).replace("Plcg", "plc").map(str.lower)
        assert sorted(cell.source["edges"]) == sorted(published.to_numpy().tolist())
