import shlex

import numpy as np
import pandas as pd
import pytest

from hmrs.cli._arguments import make_parser
from hmrs.cli._loading import load

RNG = np.random.default_rng(2_000_010)
SAMPLES = [f"GSM{100 + k}" for k in range(12)]
GENES = ["TP53", "MAX", "ACTB", "SOX2", "GAPDH"]
LEVELS = np.array([3, 40, 9000, 0.5, 700])
WIDE = pd.DataFrame((RNG.lognormal(0, 0.2, (12, 5)) * LEVELS).round(2), SAMPLES, GENES)
TURNED = WIDE.T.rename_axis("gene")
GROUPS = ["drug", "placebo"] * 6
LONG = WIDE.rename_axis("sample").reset_index().melt("sample", var_name="analyte")
ROLES = ["sample", "analyte", "value"]


def tsv(frame, **options):
    return frame.to_csv(sep="\t", **options)


def row(*cells):
    return "\t".join(map(str, cells)) + "\n"


def assert_wide(table):
    assert list(table.data) == GENES
    np.testing.assert_array_equal(table.data, WIDE)


def annotated(**columns):
    return pd.concat([pd.DataFrame(columns, TURNED.index), TURNED], axis=1)


def maxquant():
    kinds = {"Peptides": TURNED // 9, "Intensity": TURNED * 7, "LFQ intensity": TURNED}
    parts = [part.add_prefix(f"{kind} ") for kind, part in kinds.items()]
    table = pd.concat(parts, axis=1).assign(Score=9.5, Reverse="", id=range(5))
    table.loc["REV__P1"] = [*range(5, 42), "+", 5]
    return tsv(table.rename_axis("Protein IDs"))


GEO_TABLE = tsv(TURNED.rename_axis("ID_REF"))
GEO = {
    "series matrix": row("!Series_title", '"5" discs"')
    + row("!Sample_geo_accession", *(f'"{name}"' for name in SAMPLES))
    + row("!Sample_characteristics_ch1", *(f'"agent: {group}"' for group in GROUPS))
    + row("!Sample_taxid_ch1", *[9606] * 12)
    + f"!series_matrix_table_begin\n{GEO_TABLE}!series_matrix_table_end\n",
    "SOFT data set": "^DATABASE = Geo\n"
    + "".join(
        f"^SUBSET = GDS1_{k}\n!subset_description = {GROUPS[k]}\n"
        f"!subset_sample_id = {','.join(SAMPLES[k::2])}\n!subset_type = agent\n"
        for k in (0, 1)
    )
    + f"^DATASET = GDS1\n#ID_REF = probe\n!dataset_table_begin\n{GEO_TABLE}!dataset_table_end\n",
    "SOFT family": "^DATABASE = Geo\n^PLATFORM = GPL1\n!platform_table_begin\nID\tA\tB\n1\t2\t3\n"
    "!platform_table_end\n"
    + "".join(
        f"^SAMPLE = {name}\n!Sample_characteristics_ch1 = agent: {group}\n!sample_table_begin\n"
        + tsv(pd.DataFrame({"P": 0.5, "VALUE": TURNED[name]})[::step], index_label="ID_REF")
        + "!sample_table_end\n"
        for name, group, step in zip(SAMPLES, GROUPS, [1, -1] * 6, strict=True)
    ),
}
IN_ROWS = {
    "plain": tsv(TURNED),
    "decimal commas": TURNED.to_csv(sep=";", decimal=","),
    "R": tsv(TURNED.set_axis([f"{g}{k}" for k, g in enumerate(GROUPS)], axis=1), index_label=False),
    "plain sample names": tsv(TURNED.set_axis(list("ABCDEFGHIJKL"), axis=1)),
    "featureCounts": '# Program:x; Command:"x" "-a"\n'
    + tsv(annotated(Chr=1, Start=[5, 9, 14, 2, 70], End=80, Strand="+", Length=[7, 3, 9, 2, 4])),
    "OTU table": "# Constructed from biom file\n"
    + tsv(TURNED.assign(taxonomy="k__A; p__B; c__C"), index_label="#OTU ID"),
    "GCT": "#1.2\n5\t12\n" + tsv(annotated(Description="na"), index_label="Name"),
    "tallies": tsv(TURNED) + row("__no_feature", *range(50, 62)),
    "totals": tsv(TURNED.assign(Mean=TURNED.mean(axis=1))) + row("Total", *TURNED.sum(), 1),
    "MaxQuant": maxquant(),
    **GEO,
}


@pytest.mark.parametrize("form", IN_ROWS)
def test_variables_in_rows_are_asked_about_and_turned(read, form):
    with pytest.raises(ValueError, match="seem to be in rows") as refusal:
        read(IN_ROWS[form])
    answers = refusal.value.answers
    assert answers.pop("columns", None) == (["LFQ intensity *"] if form == "MaxQuant" else None)
    assert answers == {"transpose": True}
    assert_wide(read(IN_ROWS[form], transpose=True, columns=["LFQ*"] * (form == "MaxQuant")))


@pytest.mark.parametrize("form", GEO)
def test_geo_describes_its_samples(read, form):
    table = read(GEO[form], transpose=True, condition="agent")
    assert table.conditions.to_dict() == dict(zip(SAMPLES, GROUPS, strict=True))
    with pytest.raises(ValueError, match="cut short"):
        read(GEO[form][:-30], transpose=True)


def test_ordinary_tables_are_not_asked_about(read):
    sizes = RNG.lognormal(0, 3, (12, 1))
    firms = (WIDE / LEVELS * sizes).set_axis([f"{letter} Ltd" for letter in "ABCDEFGHIJKL"])
    numbered = WIDE.set_axis([f"x{k}" for k in range(5)], axis=1)
    of_genes = WIDE.set_axis(list("ABCDEFGHIJKL")).rename_axis("gene")
    panel = WIDE.assign(name=list("abc") * 4, year=np.repeat(range(2001, 2005), 3))
    panel = panel.rename(columns={"MAX": "value"})
    for frame in (WIDE, firms, numbered, of_genes, panel):
        assert read(tsv(frame)).data.shape == (12, 5)
    many = pd.concat([TURNED, TURNED**2 + 1])
    assert read(tsv(many), transpose=False).data.shape == (10, 12)


def test_weaker_signs_of_variables_in_rows(read):
    counts = RNG.poisson(RNG.lognormal(2, 2, (60, 1)), (60, 12))
    genes = [f"{stem}{k}" for stem in ("Il", "Cd", "Zfp") for k in range(20)]
    counts = pd.DataFrame(counts, genes, list("ABCDEFGHIJKL"))
    for frame in (counts, counts.set_axis([f"ENSG{k:011}" for k in range(60)]) + 0.5):
        with pytest.raises(ValueError, match="seem to be in rows"):
            read(tsv(frame))
    by_year = counts.set_axis(range(2010, 2022), axis=1)
    for frame in (counts + 0.5, by_year + 1):
        assert "use transpose=True" in " ".join(read(tsv(frame), header=1).notices)


def test_a_turned_table_keeps_its_places_labels_and_limits(read):
    header, *lines = tsv(TURNED).splitlines(keepends=True)
    content = header + row("group", *GROUPS) + "".join(lines) + row("IL6", *["<2"] * 9, 3, 4, 5)
    table = read(content, transpose=True, as_measured=True)
    assert table.place(1, "MAX") == "line 4 ('MAX'), column 'GSM101'"
    assert table.labels.group.tolist() == GROUPS
    assert table.limits == {"IL6": 2}
    with pytest.raises(ValueError, match=r"'<2' in line 8 \('IL6'\), column 'GSM100'"):
        read(content.replace("\t<2" * 8 + "\t3", "\t3" * 9), transpose=True)


def test_patterns_choose_samples_or_variables(read):
    table = read(tsv(TURNED), transpose=True, columns=["GSM10?", "*A*"], exclude="ACTB")
    np.testing.assert_array_equal(table.data, WIDE[["MAX", "GAPDH"]][:10])
    with pytest.raises(ValueError, match="fits both"):
        read(tsv(TURNED), transpose=True, exclude="G*H,G*")
    units = WIDE.rename(columns="{} [mg]".format)
    assert list(read(tsv(units), columns="*a* [mg]", exclude="m*").data) == [
        "ACTB [mg]",
        "GAPDH [mg]",
    ]
    with pytest.raises(ValueError, match=r"no column 'LFQ\*'"):
        read(tsv(WIDE), columns="LFQ*")


def test_the_names_come_from_the_first_column_that_is_kept(read):
    content = tsv(
        annotated(symbol=GENES).set_axis([7157, 4149, 60, 6657, 2597]), index_label="entrez"
    )
    assert list(read(content, transpose=True).data)[:2] == ["7157", "4149"]
    assert_wide(read(content, transpose=True, exclude="entrez"))


@pytest.mark.parametrize("extra", [{}, {"unit": "mg", "lod": 0.1, "run": range(60)}])
def test_long_format_is_asked_about_and_widened(read, extra):
    content = tsv(LONG.assign(**extra, group=GROUPS * 5).drop(13), index=False)
    with pytest.raises(ValueError, match=r"long=\('sample', 'analyte', 'value'\)"):
        read(content)
    table = read(content, long=ROLES, as_measured=True, condition="group")
    expected = WIDE.copy()
    expected.iloc[1, 1] = np.nan
    np.testing.assert_array_equal(table.data, expected)
    assert table.conditions.tolist() == GROUPS
    assert table.place(2, "MAX") == "line 15 ('MAX' of sample 'GSM102')"
    if extra:
        with pytest.raises(ValueError, match="'run' cannot be used: it varies within a sample"):
            read(content, long=ROLES, condition="run")


def test_long_format_is_seen_with_numbered_samples(read):
    content = tsv(LONG.assign(sample=[*range(12)] * 5).rename(columns={"value": "ng"}), index=False)
    with pytest.raises(ValueError, match=r"long=\('sample', 'analyte', 'ng'\)"):
        read(content)


def test_long_format_neither_averages_repeats_nor_mixes_units(read):
    visits = pd.concat([LONG.assign(visit=1), LONG.assign(visit=2, value=LONG.value + 1)])
    with pytest.raises(ValueError, match=r"twice for 'GSM100' \(line 2, 62\)") as refusal:
        read(tsv(visits, index=False), long=ROLES)
    table = read(tsv(visits, index=False), **refusal.value.answers)
    np.testing.assert_allclose(table.data, pd.concat([WIDE, WIDE + 1]))
    with pytest.raises(ValueError, match="Average the repeats"):
        read(tsv(visits[ROLES], index=False), long=ROLES)
    with pytest.raises(ValueError, match="'unit' differs among the rows of 'TP53'"):
        read(tsv(LONG.assign(unit=["g"] + ["mg"] * 59), index=False), long=ROLES)


def test_one_refusal_lists_every_question_and_a_command_that_works(tmp_path, monkeypatch):
    monkeypatch.setattr("hmrs._reading.options.MOST_VARIABLES", 100)
    extra = "".join(row(f"P{k}", *RNG.integers(1, 99, 36), 9.5, "", k) for k in range(110))
    content = maxquant() + extra + row("Q", *[1] * 35, "failed", 1, "", 1) + row(*range(50))
    path = tmp_path / "my proteins.txt"
    path.write_text(content)

    def run(*words):
        return load(make_parser().parse_args(words), as_measured=False)

    with pytest.raises(ValueError, match="5 things must be settled") as refusal:
        run("fit", str(path), "--method", "hmrs", "--missing=-9", "--threshold", "0.1")
    command = shlex.split(str(refusal.value).splitlines()[-1])
    assert command[:2] == ["hmrs", "fit"]
    assert {"--missing=-9", "--threshold", "LFQ intensity *"} < set(command)
    assert run(*command[1:]).data.shape == (12, 100)


def test_no_command_is_promised_when_none_works(read):
    with pytest.raises(ValueError, match=r"in rows[\s\S]*Only 5 of 5") as refusal:
        read(tsv(TURNED.iloc[:, :5]))
    assert "reads the table" not in str(refusal.value)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("ddof", [0, 1])
def test_standardised_rows_without_names_are_asked_about(read, header, ddof):
    values = pd.DataFrame(np.random.default_rng(2_000_034).normal(size=(40, 12))).add_prefix("p")
    scores = values.sub(values.mean(axis=1), axis=0).div(values.std(axis=1, ddof=ddof), axis=0)
    content = scores.round(2).to_csv(index=False, header=header)
    with pytest.raises(ValueError, match="each row has mean 0 and standard deviation 1") as refusal:
        read(content, as_measured=True)
    turned = read(content, as_measured=True, **refusal.value.answers)
    np.testing.assert_array_equal(turned.data, scores.round(2).T)
    assert read(content, as_measured=True, transpose=False).data.shape == (40, 12)
    by_column = (values - values.mean()) / values.std()
    assert read(by_column.to_csv(index=False), as_measured=True).data.shape == (40, 12)
