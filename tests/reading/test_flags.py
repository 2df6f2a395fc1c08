"""Codes for missing values, and flags that match nothing."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from hmrs import read_table

TABLE = pd.DataFrame(np.random.default_rng(2_000_033).uniform(1, 9, (30, 3)).round(4))
TABLE.columns = ["sleep", "glucose", "other"]
CSV = TABLE.to_csv(index=False)


def with_code(code, columns=("sleep", "glucose")):
    return TABLE.assign(**{name: [code, code, *TABLE[name][2:]] for name in columns})


@pytest.mark.parametrize("missing", ["sleep=99", "SLEEP=99.0", "sl*=99", {"sleep": [99]}])
@pytest.mark.parametrize("typed", [True, False])
def test_a_code_for_one_column_spares_the_others(read, missing, typed):
    frame, options = with_code(99.0), {"missing": missing, "as_measured": True}
    table = read_table(frame, **options) if typed else read(frame.to_csv(index=False), **options)
    np.testing.assert_array_equal(table.data, frame.assign(sleep=with_code(np.nan).sleep))
    assert "matches no" not in " ".join(table.notices)


def test_a_word_is_a_code_only_in_its_column(read):
    content = with_code("Refused").to_csv(index=False)
    with pytest.raises(ValueError, match=r"csv: Column 'glucose' has 2 cells[^C]*Correct"):
        read(content, missing="sleep=refused")
    np.testing.assert_array_equal(read(content, missing="sleep,glucose=refused").data, TABLE[2:])


def test_codes_reach_words_and_turned_tables(read):
    frame = TABLE.assign(ill=["yes", "no", "unsure"] * 10)
    table = read_table(frame, as_measured=True, kind="ill=binary", missing="ill=unsure")
    np.testing.assert_array_equal(table.data.ill, [1, 0, np.nan] * 10)
    turned = with_code(-9).T.add_prefix("s").to_csv()
    table = read(turned, transpose=True, as_measured=True, missing=["sleep=-9"])
    np.testing.assert_array_equal(table.data.iloc[0], [np.nan, -9, TABLE.other[0]])


def test_a_spelling_may_hold_an_equals_sign(read):
    table = read(with_code("n=0").to_csv(index=False), missing="n=0")
    np.testing.assert_array_equal(table.data, TABLE[2:])
    assert "matches no" not in " ".join(table.notices)


@pytest.mark.parametrize(
    ("options", "notice"),
    [
        ({"missing": "99"}, "missing='99' matches no cell."),
        ({"missing": "sleep=99"}, "missing='sleep=99' matches no cell."),
        ({"missing": "slep=99"}, "There is no column 'slep'. Did you mean 'sleep'?"),
        ({"below_limit": "ND"}, "below_limit='ND' matches no cell."),
        ({"skip_lines": [32, "40-"]}, "skip_lines 32, 40- matches no line of the table."),
        ({"kind": "slep=count"}, "`kind` matches no column: 'slep'."),
        ({"sheet": "data"}, "`sheet` changes nothing, since it is for a workbook."),
        ({"member": "a.csv"}, "it is for a zip or tar archive."),
        ({"layer": "raw"}, "it is for an AnnData."),
        ({"platform": "GPL1"}, "it is for a GEO family file."),
        ({"no_compensation": True}, "it is for an FCS file with a spillover matrix."),
    ],
)
def test_a_flag_that_matches_nothing_says_so(read, options, notice):
    table = read(CSV, **options)
    np.testing.assert_array_equal(table.data, TABLE)
    assert [text[-len(notice) :] for text in table.notices] == [notice]


def test_flags_for_text_say_so_on_other_files(read):
    table = read(TABLE.to_parquet(), header=0, delimiter=";", encoding="gbk", skip_lines=[30, 31])
    flags = [notice.split(" changes")[0].split(" matches")[0] for notice in table.notices]
    assert flags == ["`encoding`", "`delimiter`", "`header`", "skip_lines 31"]


def test_flags_that_match_are_silent(read):
    book = io.BytesIO()
    TABLE.to_excel(book, sheet_name="data", index=False)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("t.xlsx", book.getvalue())
    assert not read(buffer.getvalue(), member="t.xlsx", sheet="data", header=1).notices
    assert not read(CSV, encoding="utf-8", delimiter=",", header=1, skip_lines=31).notices
