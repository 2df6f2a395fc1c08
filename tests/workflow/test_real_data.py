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
from hmrs.workflow.datasets.real_data import load_dataset
from hmrs.workflow.datasets.subsamples import subsample
from hmrs.workflow.datasets.user_files import read_edges
from hmrs.workflow.errors import Refusal
from hmrs.workflow.planning.resolve import make_plan

from hmrs import simulate

CONTENT = b"a,b\n1.5,2.5\n" * 1000


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve `server.body` on loopback as the public file `server.file`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(self.server.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body = CONTENT
        url = f"http://127.0.0.1:{server.server_port}/t.csv"
        server.file = PublicFile("set/t.csv", url, sha256(CONTENT).hexdigest())
        monkeypatch.setattr(public_data, "user_cache_path", lambda _: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_a_download_happens_on_request_and_is_cached(server):
    with pytest.raises(Refusal, match=r"download=true, or save http.* as here/set/t.csv"):
        locate(server.file, "here", False)
    assert locate(server.file, None, True).read_bytes() == CONTENT
    server.body = b""
    assert locate(server.file, None, False).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("body", "cause"), [(CONTENT.upper(), "SHA256"), (CONTENT[:99], "broken")], ids=["wrong", "cut"]
)
def test_a_bad_download_is_refused_and_not_kept(server, tmp_path, body, cause):
    server.body = body
    with pytest.raises(Refusal, match=cause):
        locate(server.file, None, True)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_offline_it_says_which_file_to_put_where(server):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(Refusal, match=r"as DIR/set/t.csv, and set data_dir=DIR"):
            locate(server.file, None, f"http://127.0.0.1:{not_listening.getsockname()[1]}")


def test_an_altered_local_copy_is_refused(server, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "t.csv").write_text("a,b")
    with pytest.raises(Refusal, match="differs from the published file"):
        locate(server.file, str(tmp_path), False)


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        ("cause,effect\na,b\na,a", "to itself"),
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


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{table: t.csv}", "truth is missing"),
        ("{table: syntren/1, nonpositive: floor}", "its own"),
        ("wine_rose", "Did you mean 'wine_red'"),
    ],
)
def test_an_entry_that_cannot_be_followed_is_refused(entry, message):
    with pytest.raises(Refusal, match=message):
        make_plan(compose_config([f"+datasets.mine={entry}"]))


def test_an_own_table_brings_its_zeros_conditions_and_targets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.random.default_rng(0).random((20, 2)), columns=["a", "b"])
    table.loc[3, "a"] = 0
    table.assign(arm=["drug", "none"] * 10).to_csv("t.csv", index=False)
    (tmp_path / "g.csv").write_text("cause,effect\na,b")

    def load(targets):
        entry = (
            f"table: t.csv, truth: g.csv, read: {{as_measured: true, condition: arm}}, {targets}"
        )
        plan = make_plan(compose_config([f"+datasets.mine={{{entry}}}", "methods=[empty]"]))
        return load_dataset(plan.cells[-1].source)[0]

    data = load("targets: {drug: [b]}")
    assert (data.X[3, 0], list(data.conditions), data.targets) == (0, [0, 1] * 10, {0: [1]})
    with pytest.raises(Refusal, match="Did you mean 'drug'"):
        load("targets: {drugs: [b]}")


def test_a_subsample_is_half_of_the_rows_with_their_conditions():
    data = simulate(4, 1, 101, 0, "interventions")
    assert subsample(data, 0) is data
    half = subsample(data, 1)
    rows = np.flatnonzero(np.isin(data.X[:, 0], half.X[:, 0]))
    assert len(rows) == 51
    np.testing.assert_equal((half.X, half.conditions), (data.X[rows], data.conditions[rows]))
    assert not np.array_equal(half.X, subsample(data, 2).X)


@pytest.fixture(scope="module")
def suite(shared):
    overrides = ["experiment=real", f"data_dir='{shared / 'data'}'", "methods=[empty]"]
    return {cell.protocol: cell for cell in make_plan(compose_config(overrides)).cells}


@pytest.mark.parametrize(
    ("name", "shape", "role", "edges"),
    [
        ("sachs_853", (853, 11), "development", "sachs/edges_17"),
        ("sachs_7466", (7466, 11), "development", "sachs/edges_17"),
        ("sachs_conditions", (7466, 11), "development", "sachs/edges_17"),
        ("light_tunnel", (9326, 18), "development", "light_tunnel/edges_18var"),
        ("light_tunnel_conditions", (16000, 20), "development", "light_tunnel/edges_20var"),
        ("web", (7500, 10), "development", "it_monitoring/web_edges"),
        ("flood", (3010, 42), "test", "causalrivers/edges"),
        ("storm", (991, 8), "test", "it_monitoring/storm_edges"),
        ("antivirus", (1320, 13), "test", "it_monitoring/antivirus_edges"),
    ],
)
def test_the_public_tables_and_graphs_are_as_published(shared, suite, name, shape, role, edges):
    cell = suite[name]
    assert ((cell.n, cell.p), cell.source["role"]) == (shape, role)
    published = pd.read_csv(shared / "data" / f"{edges}.csv", dtype=str).replace("Plcg", "plc")
    ours = pd.DataFrame(cell.source["edges"])
    assert sorted(ours.map(str.lower).to_numpy().tolist()) == sorted(
        published.map(str.lower).to_numpy().tolist()
    )


def test_graphs_and_conditions_from_the_sources_files_line_up_with_the_columns(suite):
    danube, _, _ = load_dataset(suite["danube"].source)
    upstream, downstream = danube.adjacency.nonzero()
    assert (danube.X.shape, len(upstream)) == ((428, 31), 30)
    assert (danube.X.mean(axis=0)[upstream] < danube.X.mean(axis=0)[downstream]).all()

    roles = [suite[f"syntren_{k}"].source["role"] for k in range(1, 11)]
    assert roles == ["development"] * 3 + ["test"] * 7
    genes, _, _ = load_dataset(suite["syntren_1"].source)
    assert np.median(np.abs(np.corrcoef(genes.X.T))[genes.adjacency != 0]) > 0.6

    tunnel, _, _ = load_dataset(suite["light_tunnel_conditions"].source)
    means = pd.DataFrame(tunnel.X).groupby(tunnel.conditions).mean()
    assert len(tunnel.targets) == 6
    for condition, (colour,) in tunnel.targets.items():
        assert means.at[condition, colour] > 2 * means.at[0, colour]

    sachs, columns, _ = load_dataset(suite["sachs_conditions"].source)
    named = {condition: columns[j] for condition, (j,) in sachs.targets.items()}
    assert named == {2: "akt", 3: "pkc", 4: "pip2", 5: "mek", 6: "pip3", 7: "pkc", 8: "pka"}
    raf = sachs.X[:, columns.index("raf")]
    np.testing.assert_array_equal(raf[sachs.conditions == 6], raf[sachs.conditions == 2][:848])


def test_an_edge_list_is_read_by_the_names_of_its_columns(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("Lag,Effect,Cause\n2,b,a\n")
    assert read_edges(path) == ([["a", "b"]], [2])
    path.write_text("cause,effect\n,b\n")
    with pytest.raises(ValueError, match="Give each row a cause and an effect"):
        read_edges(path)
