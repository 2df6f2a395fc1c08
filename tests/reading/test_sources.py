import bz2
import gzip
import io
import json
import lzma
import os
import sys
import tarfile
import tempfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from xopen import xopen

from hmrs import read_table
from hmrs.cli import main

RNG = np.random.default_rng(2_000_020)
TABLE = pd.DataFrame(RNG.lognormal(size=(30, 3)).round(4), columns=list("abc"))
CSV = TABLE.to_csv(index=False).encode()
COUNTS = RNG.poisson(20 * RNG.lognormal(0, [0, 1, 0, 0, 1, 0, 0, 0], (30, 8))) * (np.arange(8) > 0)


def assert_table(table):
    assert list(table.data) == list(TABLE)
    np.testing.assert_array_equal(table.data, TABLE)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        info = tarfile.TarInfo("data/table.csv.gz")
        inner = gzip.compress(content)
        info.size = len(inner)
        archive.addfile(info, io.BytesIO(inner))
    return buffer.getvalue()


def zstandard(content):
    with xopen(buffer := io.BytesIO(), "wb", format="zst", threads=0) as file:
        file.write(content)
    return buffer.getvalue()


PACKINGS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": zstandard,
    "zip": lambda content: zipped({"README": "", "t.csv": content, "__MACOSX/._t.csv": ""}),
    "tar": tarred,
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_packed_files_are_read_within_the_limit(read, packing, monkeypatch, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    pack = PACKINGS[packing]
    assert_table(read(pack(CSV)))
    assert_table(read(pack(TABLE.to_parquet())))
    with pytest.raises(ValueError, match=r"cannot be unpacked|not a readable"):
        read(pack(CSV)[:-40])
    monkeypatch.setattr("hmrs._reading.options.MOST_BYTES", 50_000)
    with pytest.raises(ValueError, match="the limit is 50,000, once unpacked"):
        read(pack(b"1,2\n" * 20_000))
    assert not list(scratch.iterdir())


def test_an_archive_of_several_files_is_asked_about(read):
    content = zipped({"other.csv": "x", "table.csv": CSV})
    with pytest.raises(ValueError, match=r"'other.csv', 'table.csv'.*`member`"):
        read(content)
    assert_table(read(content, member="table.csv"))
    with pytest.raises(ValueError, match="packed over 3 times"):
        read(gzip.compress(tarred(CSV)))


def test_a_pipe_is_read_once_however_many_tries_follow():
    source, sink = os.pipe()
    os.write(sink, gzip.compress(CSV + b"1.5,oops,2.5\n"))
    os.close(sink)
    with pytest.raises(ValueError, match="reads the table: text_as_missing=True"):
        read_table(f"/dev/fd/{source}")
    os.close(source)


def test_standard_input_gives_a_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CSV)))
    assert main(["fit", "-", "--method", "hmrs", "--out", str(tmp_path)]) == 0
    record = json.loads((tmp_path / "fit.json").read_text())
    assert (record["rows"], record["columns"]) == (30, list(TABLE))


@pytest.mark.parametrize("version", [114, 118])
def test_stata(read, version):
    frame = TABLE.assign(arm=pd.Categorical(["x", "y"] * 15), day=pd.Timestamp(2024, 1, 2))
    buffer = io.BytesIO()
    frame.to_stata(buffer, version=version, write_index=False)
    table = read(buffer.getvalue(), condition="arm")
    assert_table(table)
    assert table.conditions.tolist() == ["x", "y"] * 15
    assert table.place(0, "a") == "row 1, column 'a'"
    with pytest.raises(ValueError, match="Stata file cannot be read"):
        read(buffer.getvalue()[:300])


def test_xls(root):
    """Below a title, its second sheet has the columns n + 1/8, n² and 3 - n % 2."""
    pytest.importorskip("python_calamine")
    table = read_table(root / "tests/fixtures/two_sheets.xls")
    n = np.arange(1, 13)
    assert table.data.to_dict("list") == {"a": [*(n + 0.125)], "7": [*n**2], "c": [*(3 - n % 2)]}
    assert table.place(0, "a") == "row 4, column 'a'"


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_matrix])
def test_anndata_and_h5ad(storage, tmp_path, monkeypatch):
    anndata = pytest.importorskip("anndata")
    cells = pd.DataFrame({"donor": ["x", "y"] * 15, "age": TABLE.a}).rename("c{}".format)
    genes = pd.DataFrame(index=[f"g{k}" for k in range(8)])
    stored = anndata.AnnData(np.log1p(COUNTS), cells, genes, layers={"counts": storage(COUNTS)})
    path = tmp_path / "cells.h5ad"
    stored.write_h5ad(path)
    for source in (stored, path):
        table = read_table(source, as_measured=True, layer="counts", most_variable=2)
        assert table.data.to_dict("list") == {"g1": [*COUNTS[:, 1]], "g4": [*COUNTS[:, 4]]}
        assert table.sizes.tolist() == COUNTS.sum(axis=1).tolist()
        assert table.labels.donor.equals(cells.donor.astype(object))
        assert table.place(2, "g1") == "row 'c2', column 'g1'"
    table = read_table(path, as_measured=True, columns=["g2", "age"], condition="donor")
    np.testing.assert_array_equal(table.data.T, [np.log1p(COUNTS[:, 2]), TABLE.a])
    assert "`layer` picks another" in " ".join(table.notices)
    monkeypatch.setattr("hmrs._reading.options.MOST_BYTES", 100_000)
    anndata.AnnData(np.zeros((200, 100))).write_h5ad(path, compression="gzip")
    with pytest.raises(ValueError, match=r"16\d,\d+ bytes, and the limit is 100,000"):
        read_table(path)


def test_a_sparse_matrix_is_cut_before_it_is_made_dense(monkeypatch):
    monkeypatch.setattr("hmrs._reading.options.MOST_CELLS", 100)
    with pytest.raises(ValueError, match="with most_variable") as refusal:
        read_table(sparse.coo_array(COUNTS), as_measured=True)
    assert refusal.value.answers == {"most_variable": 3}
    table = read_table(
        sparse.csr_array(COUNTS.T), transpose=True, as_measured=True, most_variable=2
    )
    np.testing.assert_array_equal(table.data, COUNTS[:, [1, 4]])


def test_a_dataframe_is_cleaned_and_left_as_it_was():
    frame = TABLE.assign(b=[" <LOD", *TABLE.b[1:]], ill=[True, False] * 15, d=TABLE.a * 2)
    frame = frame.astype({"c": "Float64"}).set_axis([f"s{k}" for k in range(30)])
    before = frame.copy()
    table = read_table(frame, as_measured=True, kind={"ill": "binary"}, missing=TABLE.a[3])
    expected = TABLE.assign(b=[0, *TABLE.b[1:]], ill=[1, 0] * 15)
    np.testing.assert_array_equal(table.data[["b", "c", "ill"]], expected.iloc[:, 1:])
    assert list(table.data.index) == list(frame.index)
    pd.testing.assert_frame_equal(frame, before)
    assert_table(read_table(TABLE.T, transpose=True))
    np.testing.assert_array_equal(read_table(TABLE.to_numpy()).data, TABLE)


@pytest.mark.parametrize(
    ("start", "module"),
    [
        (b"\xd0\xcf\x11\xe0", "python_calamine"),
        (b"\x89HDF\r\n", "anndata"),
        (b"FCS3.0  ", "flowio"),
    ],
)
def test_a_missing_library_is_named_with_its_command(read, monkeypatch, start, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"pip install .*{module.replace('_', '-')}"):
        read(start)
