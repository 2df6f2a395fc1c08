import numpy as np
import pandas as pd
import pytest

from hmrs import read_table, simulate

CLEAN = pd.DataFrame(simulate(3, 1, 30, 0).X * 700, columns=["Größe", "b", "c"]).round(2)
CSV = CLEAN.to_csv(index=False)
HEADER, *LINES = CSV.splitlines()


def text(header=HEADER, lines=LINES):
    return "\n".join([header, *lines]) + "\n"


def restyled(number, delimiter=";"):
    rows = [delimiter.join(map(number, row)) for row in CLEAN.to_numpy().tolist()]
    return text(HEADER.replace(",", delimiter), rows)


def with_cell(cell):
    return text(lines=[*LINES[:4], f"1.5,{cell},2.5", *LINES[4:]])


def assert_clean(table):
    assert list(table.data) == list(CLEAN)
    np.testing.assert_array_equal(table.data, CLEAN)


NAMED = CLEAN.rename("s{}".format).to_csv(index_label="sample")
SWAP_MARKS = str.maketrans(",.", ".,")
FORMS = {
    "plain": CSV,
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "old line ends": CSV.replace("\n", "\r"),
    "decomposed accents": CSV.replace("ö", "o\u0308"),
    "coloured and padded names": text("\x1b[1mGröße\x1b[0m,b\0\0,c"),
    "tabs": CSV.replace(",", "\t"),
    "aligned by spaces": CLEAN.to_string(index=False),
    "padded": CSV.replace(",", " ,  "),
    "decimal commas": restyled(lambda x: str(x).replace(".", ",")),
    "thousands points": restyled(lambda x: f"{x:,}".translate(SWAP_MARKS)),
    "thousands spaces": restyled(lambda x: f"{x:,}".replace(",", "\u202f").replace(".", ",")),
    "thousands apostrophes": restyled(lambda x: f"{x:,}".replace(",", "'")),
    "quoted thousands commas": restyled(lambda x: f'"{x:,}"', ","),
    "quoted decimal commas": restyled(lambda x: f'"{x}"'.replace(".", ","), ","),
    "currency": restyled(lambda x: f"${x:,}"),
    "exponents": restyled(lambda x: f"{x:.12E}"),
    "declared separator": "sep=|\n" + CSV.replace(",", "|"),
    "title": "Results, 2024\n\nExported by: lab\n" + CSV,
    "long preamble": "".join(f"!note {k} = some words\n" for k in range(700))
    + CSV.replace(",", ";"),
    "preamble of settings": "".join(f"Gain {k},{k}\n" for k in range(35)) + CSV,
    "sentence with commas": "# made by one, two, three, four, and five\n" + CSV,
    "padded title": "Results,,\n,,\n" + CSV,
    "units row": text(lines=["(cm),(kg),(s)", *LINES]),
    "group row": "Body,Body,Other\n" + CSV,
    "empty rows": text(lines=[*LINES[:5], "", " ", ",,", *LINES[5:], ",,"]),
    "repeated header": text(lines=[*LINES[:5], HEADER, *LINES[5:]]),
    "footnote": CSV + "Source: a survey\n",
    "totals": CSV + ",".join(f"{total:.2f}" for total in CLEAN.sum()),
    "summaries": NAMED + "Total,1,2,3\nMean,4,5,6\nSD,7,8,9\n",
    "total first": NAMED.replace("\n", "\nTotal,1,2,3\n", 1),
    "subtotal": NAMED.replace("s9,", "Total," + ",".join(map(str, CLEAN[:9].sum())) + "\ns9,"),
    "a company called Total": NAMED.replace("s9,", "Total,"),
    "a person called Max": NAMED.replace("s29", "Max"),
    "units with slashes": f",{HEADER}\nid,mg/dL,uU/mL,g/L\n" + NAMED.partition("\n")[2],
    "blank first column": "".join(
        f",{line}\n" for line in CLEAN.set_axis(range(5, 95, 3)).to_csv().split()
    ),
    "trailing separator": CSV.replace("\n", ",\n"),
    "pandas index": CLEAN.to_csv(),
    "filtered index": CLEAN.set_axis(range(5, 95, 3)).to_csv(),
    "R row names": text(lines=[f'"{k + 1}",{line}' for k, line in enumerate(LINES)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_resaved_forms_give_the_clean_table(read, form):
    assert_clean(read(FORMS[form]))


def test_xlsx_and_parquet_give_the_clean_table(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame(["Read me first"]).to_excel(book, sheet_name="About")
        CLEAN.assign(day=pd.Timestamp(2024, 1, 2)).to_excel(
            book, sheet_name="Data", startrow=2, startcol=1
        )
    table = read_table(tmp_path / "book.xlsx")
    assert_clean(table)
    assert table.left_out["day"] == "dates"
    assert any("'About'" in notice for notice in table.notices)
    with pytest.raises(ValueError, match="Did you mean 'Data'"):
        read_table(tmp_path / "book.xlsx", sheet="Dat")

    mixed = CLEAN.assign(b=CLEAN.b.astype(str), flag=True, kind=pd.Categorical(["x", "y"] * 15))
    mixed.set_axis(np.arange(1, 31) ** 2).to_parquet(tmp_path / "table.parquet")
    assert_clean(read_table(tmp_path / "table.parquet"))


def test_without_a_header_no_row_is_lost(read):
    table = read("\n".join(LINES))
    assert list(table.data) == ["column 1", "column 2", "column 3"]
    np.testing.assert_array_equal(table.data, CLEAN)
    assert list(read(text("0,1,2")).data) == ["0", "1", "2"]


def test_labels_are_left_out_with_their_reasons(read):
    labels = {
        "name": ("text", ["x, y"] * 30),
        "when": ("dates", pd.date_range("2024-01-01", periods=30).strftime("%d.%m.%Y")),
        "Result date": ("dates", 202400 + np.arange(30) % 12),
        "patientId": ("an identifier", np.arange(1, 31) ** 2),
        "position": ("an index", range(101, 131)),
        "dose": ("constant", 5),
        "blank": ("empty", np.nan),
        "patchy": ("80% missing", [*range(3, 15, 2), *[np.nan] * 24]),
        "grams": ("the same as 'b', up to units or a power", CLEAN.b * 1000),
    }
    content = CLEAN.assign(**{name: pair[1] for name, pair in labels.items()}).to_csv(index=False)
    table = read(content)
    assert_clean(table)
    assert table.left_out == {name: reason for name, (reason, _) in labels.items()}
    assert all(repr(name) in " ".join(table.notices) for name in labels)
    assert list(read(content, columns=["B,position"]).data) == ["b", "position"]
    assert "c" not in read(content, exclude=["c"]).data


def test_counts_are_measurements(read):
    counts = np.ceil(CLEAN).astype(int).set_axis(["NO", "Sales to date", "acid"], axis=1)
    np.testing.assert_array_equal(read(counts.to_csv(index=False)).data, counts)


@pytest.mark.parametrize(
    "cell", ["", "NA", "n/a", "NaN", "null", "#DIV/0!", "-", ".", "inf", "-Infinity"]
)
def test_a_missing_value_drops_its_row_with_a_notice(read, cell):
    table = read(with_cell(cell))
    assert_clean(table)
    assert "1 of 31 rows" in table.notices[0]
    assert "line 6" in table.notices[0]


def test_a_short_row_is_dropped_and_never_shifted(read):
    table = read(text(lines=[*LINES, "1.5,2.5"]), columns=["Größe", "b"])
    assert len(table.data) == 30
    assert "line 32" in table.notices[0]


WHOLE = np.ceil(CLEAN / 3).astype(int)
QUESTIONS = {
    "stray word": (
        with_cell("high"),
        r"'b'.*'high' in line 6.*text_as_missing=True",
        {"text_as_missing": True},
    ),
    "censored": (with_cell("<0.1"), "'<0.1' in line 6", {"missing": ["<0.1"]}),
    "other mark": (with_cell('"1,5"'), "'1,5' in line 6", {"text_as_missing": True}),
    "zero": (
        with_cell("0"),
        r"'b' \(1\)[\s\S]*'drop-rows' +leaves 30 rows",
        {"nonpositive": "drop-rows"},
    ),
    "sentinel": (with_cell("-999"), "zero or negative", {"missing": ["-999"]}),
    "accounting": (with_cell("(12.5)"), "zero or negative", {"nonpositive": "drop-rows"}),
    "extra cell": (
        with_cell("1,234.5"),
        "Line 6 has 4 cells.*skip_lines=.'6'",
        {"skip_lines": [6]},
    ),
    "dollars lost": (with_cell("$(12.5)"), "zero or negative", {"nonpositive": "drop-rows"}),
    "second table": (CSV + "c,b,a\n", "Line 32 .* another header", {"skip_lines": 32}),
    "same header under a title": (
        f"{CSV}\n Annual figures\n{HEADER}\n9.5,8.5,7.5\n",
        "Line 34 .* another header.*skip_lines='33-'",
        {"skip_lines": "33-"},
    ),
    "quote in the preamble": ('"Lab notes\n\n' + CSV, "unclosed quote.*`header`", {"header": 3}),
    "numeric code": (with_cell("-1"), "zero or negative", {"missing": -1}),
    "two headers": (text(lines=["cm,kg,s", *LINES]), "header=1", {"header": 1}),
}


@pytest.mark.parametrize("case", QUESTIONS)
def test_a_refusal_names_the_option_that_settles_it(read, case):
    content, message, options = QUESTIONS[case]
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_clean(read(content, **options))


@pytest.mark.parametrize(("mark", "decimal"), [(",", "."), (".", ",")])
def test_a_mark_that_could_be_either_is_asked_about(read, mark, decimal):
    content = WHOLE.map(lambda x: f"{x:,}".replace(",", mark)).to_csv(index=False, sep=";")
    with pytest.raises(ValueError, match="Name the decimal mark: decimal="):
        read(content)
    np.testing.assert_array_equal(read(content, decimal=decimal).data, WHOLE)


def test_a_date_does_not_settle_the_decimal_mark(read):
    grouped = WHOLE.map(lambda x: f"{x:,}".replace(",", ".")).assign(Datum="1.2020")
    for content in (grouped.to_csv(index=False), grouped.to_csv(index=False, sep=";")):
        with pytest.raises(ValueError, match="Name the decimal mark: decimal="):
            read(content)


def test_merged_header_cells_keep_every_name(read):
    table = read("Weight,Liver,\n" + text(",ALT,AST"))
    assert list(table.data) == ["Weight", "ALT", "AST"]
    assert list(read("Weight,Liver,Kidney\n" + text(",ALT,ALT"), header=2).data) == [
        *("Weight", "Liver ALT", "Kidney ALT")
    ]


@pytest.mark.parametrize(
    "content",
    [
        text("7203,6758,9984"),
        NAMED.replace(HEADER, "1001.5,3400.25,2020.75"),
        text("Preis", [f"{k},{k % 7}5" for k in range(30, 0, -1)]),
    ],
    ids=["tickers", "masses", "one column"],
)
def test_a_doubtful_first_row_is_asked_about(read, content):
    with pytest.raises(ValueError, match="header=0"):
        read(content)


def test_a_header_of_years_is_asked_about(read):
    with pytest.raises(ValueError, match="header=1"):
        read(text("2019,2020,2022"))
    assert list(read(text("2019,2020,2022"), header=1).data) == ["2019", "2020", "2022"]


@pytest.mark.parametrize(
    ("name", "page"), [("Выручка", "cp1251"), ("收入", "gbk"), ("売上高", "cp932")]
)
def test_a_code_page_is_asked_about_when_names_depend_on_it(read, name, page):
    content = text(f"{name},b,c").encode(page)
    with pytest.raises(ValueError, match=f"encoding='{page}' reads '{name}'"):
        read(content)
    assert list(read(content, encoding=page).data) == [name, "b", "c"]


def test_the_other_remedies_for_zeros(read):
    assert list(read(with_cell("0"), nonpositive="drop-columns").data) == ["Größe", "c"]
    assert read(with_cell("-3"), nonpositive="floor").data.b[6] == 1e-10


def test_repeated_and_lost_names_keep_their_columns(read):
    table = read(text("a,,a"))
    assert list(table.data) == ["a (column 1)", "column 2", "a (column 3)"]
    np.testing.assert_array_equal(table.data, CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "No row of numbers"),
        (text(lines=LINES[:5]), "Only 5 of 5 rows"),
        (with_cell('"oops'), "unclosed quote"),
        (with_cell("12%"), "mixes units"),
        (CLEAN[["b"]].to_csv(index=False), "needs 2 usable columns"),
        (bytes(range(256)) * 9, "not a text file"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"PAR1 broken", "Parquet"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
        ("1," * 200_000 + "2\n", "200,001 columns, and the limit is 200,000"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_unusable_files_are_explained(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_CELLS"])
def test_each_limit_is_enforced(read, monkeypatch, limit):
    monkeypatch.setattr(f"hmrs._reading.options.{limit}", 20)
    with pytest.raises(ValueError, match="the limit is 20"):
        read(CSV)


@pytest.mark.parametrize(
    ("file", "options", "shape"),
    [
        ("sachs/sachs.2005.continuous.txt", {}, (7466, 11)),
        ("light_tunnel/uniform_reference.csv", {"nonpositive": "drop-rows"}, (3382, 22)),
        ("financial/ratios_1_final.csv", {"nonpositive": "drop-columns"}, (3330, 8)),
    ],
)
def test_real_files_as_they_are(shared, file, options, shape):
    assert read_table(shared / "data" / file, **options).data.shape == shape
