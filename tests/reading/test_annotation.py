"""What a file says beside its values: characteristics, platforms, value labels and layers."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from hmrs import read_table

RNG = np.random.default_rng(2_000_032)
SAMPLES = [f"GSM{100 + k}" for k in range(24)]
GENES = pd.DataFrame(RNG.uniform(5, 9, (24, 3)).round(4), SAMPLES, ["g1", "g2", "g3"])
AGES = RNG.integers(20, 400, 24)


def series_matrix(*characteristics, genes=GENES):
    """Each characteristic is its channel, its name and its values."""
    lines = [["!Series_title", "t"], ["!Sample_geo_accession", *SAMPLES]]
    for channel, name, values in characteristics:
        lines.append([f"!Sample_characteristics_ch{channel}", *(f"{name}: {v}" for v in values)])
    table = genes.T.to_csv(sep="\t", index_label="ID_REF")
    notes = "\n".join(map("\t".join, lines))
    return f"{notes}\n!series_matrix_table_begin\n{table}!series_matrix_table_end\n"


def test_annotation_is_not_unlogged(read):
    options = {"log_values": 2, "kind": "Age=positive", "as_measured": True}
    table = read(series_matrix((1, "age", AGES)), transpose=True, **options)
    np.testing.assert_allclose(table.data, (2**GENES).assign(age=AGES))
    assert "Annotation stays as it is: 'age'" in table.notices[-1]
    anndata = pytest.importorskip("anndata")
    stored = anndata.AnnData(GENES, pd.DataFrame({"age": AGES}, SAMPLES))
    np.testing.assert_allclose(read_table(stored, **options).data, table.data)


def test_whole_numbers_among_logarithms_are_pointed_out():
    table = read_table(GENES.assign(age=AGES % 60), log_values=2)
    assert table.notices[-1].endswith("may be none: 'age'.")


def test_annotation_is_not_added_to_a_total(read):
    counts = (GENES * 100).astype(int)
    content = series_matrix((1, "age", AGES), genes=counts)
    table = read(content, transpose=True, as_measured=True, kind="age=positive", size="total")
    assert table.sizes.tolist() == counts.sum(axis=1).tolist()


def test_no_characteristic_overwrites_another(read):
    arm, pool, time = ["drug", "control"] * 12, ["p", "q", "r"] * 8, ["1h"] * 12 + ["2h"] * 12
    given = [(2, "arm", pool), (1, "arm", arm), (1, "stage", arm), (1, "stage", time)]
    table = read(series_matrix(*given, (2, "dye", time), (1, "g1", pool)), transpose=True)
    np.testing.assert_array_equal(table.data, GENES)
    assert table.labels.to_dict("list") == {
        "arm": arm,
        "arm (channel 2)": pool,
        "stage": [f"{first}; {second}" for first, second in zip(arm, time, strict=True)],
        "dye": time,
        "g1 (annotation)": pool,
    }


def test_platforms_are_never_joined(read):
    content = "^SERIES = GSE1\n" + "".join(
        f"^SAMPLE = {sample}\n!Sample_platform_id = GPL{1 + (k >= 10)}\n!sample_table_begin\n"
        + GENES.loc[sample].rename("VALUE").to_csv(sep="\t", index_label="ID_REF")
        + "!sample_table_end\n"
        for k, sample in enumerate(SAMPLES)
    )
    with pytest.raises(ValueError, match=r"GPL1 \(10 samples\), GPL2 \(14 samples\)") as refusal:
        read(content, transpose=True)
    assert refusal.value.answers == {"platform": "GPL2"}
    np.testing.assert_array_equal(read(content, transpose=True, platform="GPL1").data, GENES[:10])
    np.testing.assert_array_equal(read(content, transpose=True, platform="GPL2").data, GENES[10:])
    with pytest.raises(ValueError, match=r"no sample is from 'GPL22'\. Did you mean 'GPL2'"):
        read(content, transpose=True, platform="GPL22")


def as_stata(frame, labels):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, value_labels=labels)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "labels",
    [{60: "60 or more"}, {50: "long", 60: "long"}, {k: f"{k} hours" for k in range(20, 70, 10)}],
)
def test_a_partly_labelled_stata_column_holds_numbers(read, labels):
    frame = GENES.assign(hours=[10, 20, 30, 40, 50, 60] * 4)
    content = as_stata(frame, {"hours": labels})
    table = read(content)
    np.testing.assert_array_equal(table.data, frame)
    assert f"{min(labels)} is {labels[min(labels)]!r}" in table.notices[0]
    assert len(read(content, missing="hours=60").data) == 20


def test_stata_values_that_share_a_label_are_one_group(read):
    labels = {"site": {1: "north", 2: "south", 3: "south", 4: "unused"}}
    table = read(as_stata(GENES.assign(site=[1, 2, 3] * 8), labels), condition="site")
    assert table.conditions.tolist() == ["north", "south", "south"] * 8


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_matrix])
def test_each_logged_layer_gets_the_notice(storage):
    anndata = pytest.importorskip("anndata")
    counts = RNG.poisson(50, (24, 3)).astype(float)
    layers = {"scaled": counts / 1.1, "umi": counts, "logs": np.log1p(counts)}
    stored = anndata.AnnData(storage(np.log1p(counts)), uns={"log1p": {}})
    stored.layers, stored.raw = {name: storage(m) for name, m in layers.items()}, stored
    for layer in ("X", "raw", "logs"):
        expected = f"{layer!r} holds log(x + 1). The layer 'umi' is better: use layer='umi'."
        assert read_table(stored, layer=layer).notices == [expected]
    for layer in ("umi", "scaled"):
        assert not read_table(stored, layer=layer).notices
