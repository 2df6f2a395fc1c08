import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

from hmrs import read_table
from hmrs._reading.layout.copies import find_copies

RNG = np.random.default_rng(2_000_000)
N = 40
BASE = pd.DataFrame(RNG.lognormal(size=(N, 3)).round(4) + 1, columns=list("abc")).round(4)
MIXED = BASE.assign(
    counts=RNG.poisson(1, N),
    treated=np.arange(N) % 2,
    growth=RNG.normal(size=N).round(4),
    patchy=np.where(np.arange(N) % 5, RNG.lognormal(size=N).round(4), np.nan),
)


@pytest.fixture
def measured(read):
    def measured(frame, sep=",", **options):
        return read(frame.to_csv(index=False, sep=sep), as_measured=True, **options)

    return measured


def with_cells(cell, rows, frame=BASE):
    return frame.assign(b=frame.b.astype(object).mask(frame.index.isin(rows), cell))


def test_zeros_signs_and_gaps_are_kept_only_on_request(read, measured):
    table = measured(MIXED)
    np.testing.assert_array_equal(table.data, MIXED)
    assert list(table.lines) == list(range(2, N + 2))
    assert table.place(3, "growth") == "line 5, column 'growth'"
    assert "8 of 280 cells" in table.notices[0]
    with pytest.raises(ValueError, match=r"as_measured=True[\s\S]*as_measured=True$"):
        read(MIXED.to_csv(index=False))


def test_an_explicit_remedy_for_zeros_still_applies_and_keeps_gaps(measured):
    table = measured(MIXED, nonpositive="drop-columns")
    np.testing.assert_array_equal(table.data, MIXED[["a", "b", "c", "patchy"]])
    table = measured(with_cells("<1", [0, 7]), nonpositive="drop-rows")
    np.testing.assert_array_equal(table.data, BASE.drop([0, 7]))
    assert table.limits == {}


@pytest.mark.parametrize("rows", [[0], range(30)], ids=["first", "most"])
@pytest.mark.parametrize(
    ("cell", "limit"),
    [("<0.05", 0.05), ("≤ 1e-2", 0.01), ("<LOD (0.5)", 0.5)]
    + [(word, None) for word in ("<LOD", "< loq", "BDL", "<LLOQ", "not detected")],
)
def test_cells_below_a_limit_become_zero(measured, cell, limit, rows):
    table = measured(with_cells(cell, rows))
    np.testing.assert_array_equal(table.data, with_cells(0, rows).astype(float))
    assert table.limits == {"b": limit}


def test_limits_follow_the_decimal_mark_and_are_never_a_header(measured):
    commas = with_cells("< 0,05", [2], BASE.map(lambda x: f"{x:.4f}".replace(".", ",")))
    assert measured(commas, sep=";").limits == {"b": 0.05}
    blank = BASE.astype(object)
    blank.iloc[0] = ["<0.1", "<0.2", "<LOD"]
    assert measured(blank).data.iloc[0].tolist() == [0, 0, 0]
    assert list(measured(BASE.set_axis(["<1", "<2.5", "<10"], axis=1)).data) == [
        "<1",
        "<2.5",
        "<10",
    ]


def test_doubtful_limits_are_not_guessed(read, measured):
    table = measured(with_cells("ND", [1]))
    assert np.isnan(table.data.b.iloc[1])
    assert "below_limit='ND'" in " ".join(table.notices)
    assert measured(with_cells("ND", [1]), below_limit="ND").data.b.iloc[1] == 0
    assert np.isnan(measured(with_cells("<1", [1]), missing="<1").data.b.iloc[1])
    for cell in (">100", "<-1"):
        with pytest.raises(ValueError, match=f"'{cell}' in line 3"):
            measured(with_cells(cell, [1]))
    assert "as_measured=True" in read(with_cells("<LOD", range(30)).to_csv(index=False)).notices[1]


@pytest.mark.parametrize("levels", [["p1", "p2"], [7, 12], ["none", "0.5"]])
def test_conditions_sizes_and_labels_follow_the_rows_that_remain(measured, levels):
    depth = np.arange(N) * 1000
    frame = BASE.assign(
        batch=levels * 20, depth=depth, site=list("wxyz") * 10, who=[f"s{k}" for k in range(N)]
    )
    table = measured(frame, condition="Batch", size="depth")
    np.testing.assert_array_equal(table.data, BASE[1:])
    assert table.conditions.tolist() == frame.batch[1:].astype(str).tolist()
    assert table.sizes.tolist() == depth[1:].tolist()
    assert table.labels.to_dict("list") == {"site": frame.site[1:].tolist()}
    for part in (table.conditions, table.sizes, table.labels):
        assert part.index.equals(table.data.index)
    assert "size is 0 or missing: line 2" in " ".join(table.notices)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"condition": "a"}, "39 values in 40 rows"),
        ({"condition": "sight"}, "Did you mean 'site'"),
        ({"size": "site"}, "does not hold numbers"),
        ({"size": "growth"}, "size is negative"),
        ({"size": "total"}, "adds up counts"),
        ({"kind": ["site=binary"]}, "over two values needs kind='NAME=categorical'"),
    ],
)
def test_an_unfit_role_is_refused(measured, options, message):
    with pytest.raises(ValueError, match=message):
        measured(MIXED.assign(site=list("wxyz") * 10), **options)


@pytest.mark.parametrize("options", [{"columns": ["a", "t"]}, {"kind": {"t": "binary"}}])
@pytest.mark.parametrize("words", [("no", "Yes"), ("placebo", "drug"), ("none", "drug"), "FM"])
def test_two_words_become_a_variable_when_named(measured, words, options):
    frame = BASE.assign(t=[*words] * 19 + [words[0].upper(), "NA"])
    assert list(measured(frame, columns="*").labels) == ["t"]
    table = measured(frame, **options)
    np.testing.assert_array_equal(table.data.t, [0, 1] * 19 + [0, np.nan])
    assert f"{words[1]!r} is 1" in " ".join(table.notices)


def test_sparse_counts_are_no_index_header_or_total(read, measured):
    counts = pd.DataFrame(np.eye(12, dtype=int)[:, :9] * 3).add_prefix("g")
    counts.iloc[-1] = counts.sum()
    assert len(measured(counts, columns=list(counts)).data) == 12
    unnamed = MIXED[["counts", "a", "b"]].rename(columns={"counts": ""})
    np.testing.assert_array_equal(measured(unnamed).data, unnamed)
    assert list(measured(unnamed.assign(**{"": [*range(10)] * 4})).data) == ["a", "b"]
    small = MIXED[["counts", "treated"]]
    with pytest.raises(ValueError, match="header=0"):
        read("0,1\n" + small.to_csv(index=False, header=False), as_measured=True)


def nonzero_in(*rows, size=1):
    return np.isin(np.arange(N), rows) * size * np.arange(1, N + 1)


def test_rare_columns_are_left_out_and_are_no_copies(measured):
    rare = {"never": 0, "once": nonzero_in(4), "also": nonzero_in(4, size=7)}
    rare["twice"] = np.where(np.arange(N) == 0, np.nan, -nonzero_in(1, 2))
    frame = BASE.assign(**rare, thrice=nonzero_in(3, 5, 9), alike=nonzero_in(3, 5, 9, size=2))
    table = measured(frame)
    assert list(table.data) == [*BASE, "thrice"]
    assert table.notices == [
        "Left out 1 column: 'alike' (non-zero in too few rows to fit beside 'thrice').",
        "Left out 4 columns, non-zero in at most 2 rows, too few to fit: 'never', 'once', "
        "'also', 'twice'.",
    ]
    assert list(measured(frame, columns=["a", "once"]).data) == ["a", "once"]


@pytest.mark.parametrize(
    ("name", "transpose", "rare"), [("sparse_taxa.tsv", None, 500), ("rare_shares.tsv", True, 256)]
)
def test_the_shared_tables_of_rare_taxa(shared, name, transpose, rare):
    table = read_table(shared / "cases/open" / name, as_measured=True, transpose=transpose)
    assert f"Left out {rare} columns, non-zero in at most 2 rows" in " ".join(table.notices)
    assert "the same as" not in " ".join(table.left_out.values())
    assert (table.data > 0).sum().min() > 2
    assert table.data.notna().all(axis=None)


def test_copies_are_found_despite_zeros_signs_and_gaps(measured):
    copies = {
        "untreated": ("treated", 1 - MIXED.treated),
        "percent": ("growth", MIXED.growth * 100),
        "doubled": ("counts", MIXED.counts * 2),
        "part of a": ("a", (MIXED.a**2).mask(MIXED.index < 9)),
    }
    frame = MIXED.assign(zeros=0, **{name: column for name, (_, column) in copies.items()})
    table = measured(frame[["part of a", *frame.columns[:-1]]])
    assert list(table.data) == list(MIXED)
    assert table.left_out.pop("zeros") == "constant"
    assert {name: why.split("'")[1] for name, why in table.left_out.items()} == {
        name: original for name, (original, _) in copies.items()
    }
    shared_code = MIXED[["a", "growth"]].copy()
    shared_code.iloc[0] = 1e12
    assert measured(shared_code).data.shape == (N, 2)


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_the_search_for_copies_agrees_with_trying_every_pair(monkeypatch, gaps):
    monkeypatch.setattr("hmrs._reading.layout.copies._COLUMNS_AT_ONCE", 7)
    rng = np.random.default_rng(2_000_001)
    table = rng.lognormal(size=(30, 50))
    table[[4, 20, 29]] = 3 * table[[3, 1, 12]] ** np.array([[1], [-2], [0.5]])
    table[25] = table[24] * rng.lognormal(0, 1e-4, 50)
    table[rng.random(table.shape) < gaps] = np.nan
    alike = 1 - pd.DataFrame(np.log(table.T)).corr() ** 2 < 1e-11
    expected = [pair for pair in itertools.combinations(range(30), 2) if alike.iloc[pair]]
    assert len(expected) == 3
    assert sorted(tuple(sorted(pair)) for pair in find_copies(table, True).items()) == expected


@pytest.mark.parametrize(("flag", "base"), [(2, 2), ("e", np.e), ("10", 10)])
def test_logarithms_are_undone(measured, flag, base):
    logs = (np.log(BASE / 3) / np.log(base)).assign(treated=MIXED.treated)
    table = measured(with_cells("<-1", [0], logs), log_values=flag)
    expected = with_cells(0, [0], BASE / 3).astype(float).assign(treated=MIXED.treated)
    np.testing.assert_allclose(table.data, expected)
    assert table.limits == {"b": pytest.approx(1 / base)}
    with pytest.raises(ValueError, match="too far from 0 to be logarithms"):
        measured(BASE * 1000, log_values=flag)


def test_standard_scores_are_noticed(read, measured):
    scores = ((BASE - BASE.mean()) / BASE.std()).round(2)
    assert "look standardised" in measured(scores).notices[0]
    assert not measured(BASE - BASE.median()).notices
    with pytest.raises(ValueError, match="look standardised") as refusal:
        read(scores.to_csv(index=False))
    assert "floor" not in str(refusal.value)


def test_the_most_variable_counts_are_not_the_noisiest_or_the_largest(measured):
    rng = np.random.default_rng(2_000_002)
    means = np.geomspace(1, 5000, 60) * rng.lognormal(0, 0.5, (200, 1))
    means[:, [15, 25, 35]] *= rng.lognormal(0, 0.5, (200, 3))
    counts = pd.DataFrame(rng.poisson(means)).add_prefix("g")
    table = measured(counts, most_variable=4, kind="g0=count")
    assert list(table.data) == ["g0", "g15", "g25", "g35"]
    assert table.sizes.tolist() == counts.sum(axis=1).tolist()
    assert measured(counts, most_variable=4, size="none").sizes is None
    assert measured(counts).sizes is None
    amounts = BASE.assign(a=BASE.a + 1e6, b=BASE.b / 1e6)
    assert list(measured(amounts, most_variable=2).data) == ["b", "c"]


def test_a_table_from_the_second_release_still_places_its_cells(root):
    stored = pickle.loads((root / "tests/fixtures/release_2/objects.pickle").read_bytes())["table"]
    assert stored._locations is not None
    assert stored.place(0, name := stored.data.columns[0]) == f"line 2, column {name!r}"


def test_a_table_from_the_first_release_has_the_new_fields(root):
    table = pickle.loads((root / "tests/fixtures/release_1/objects.pickle").read_bytes())["table"]
    assert (table.limits, table.conditions, table.sizes) == ({}, None, None)
    assert table.labels.shape == (60, 0)
    assert table.place(0, "a") == "line 2, column 'a'"
    again = pickle.loads(pickle.dumps(read_table(MIXED, as_measured=True)))
    assert again.place(1, "a") == "row 1, column 'a'"
