"""Small files that stand for large tables."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from openpyxl.xml.constants import SHEET_MAIN_NS
from pyarrow import parquet

TABLE = pd.DataFrame(np.random.default_rng(2_000_031).lognormal(size=(200, 2)), columns=["a", "b"])
LONG = "x" * 2_000


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr("hmrs._reading.options.MOST_BYTES", 200_000)
    monkeypatch.setattr("hmrs._reading.options.MOST_CELLS", 100_000)


def as_parquet(cells, **settings):
    table = pa.Table.from_pandas(TABLE).append_column("note", pa.array(cells))
    parquet.write_table(table, buffer := io.BytesIO(), row_group_size=70, **settings)
    assert buffer.tell() < 50_000
    return buffer.getvalue()


DELTA = {"use_dictionary": False, "column_encoding": {"note": "DELTA_BYTE_ARRAY"}}
PARQUET_CELLS = {
    "dictionary": (lambda text: [text] * 200, {}),
    "bytes": (lambda text: [text.encode()] * 200, {}),
    "differences": (lambda text: [text] * 200, DELTA),
    "fixed width": (lambda text: pa.array([text.encode()] * 200, pa.binary(len(text))), {}),
    "lists of text": (lambda text: [[text]] * 200, {}),
    "records": (lambda text: [{"text": text}] * 200, {}),
    "lists of numbers": (lambda text: [[0] * len(text)] * 200, {}),
}


@pytest.mark.parametrize("storage", PARQUET_CELLS)
def test_parquet(read, storage):
    cells, settings = PARQUET_CELLS[storage]
    np.testing.assert_array_equal(read(as_parquet(cells("x"), **settings)).data, TABLE)
    with pytest.raises(ValueError, match="bytes, and the limit is 200,000"):
        read(as_parquet(cells(LONG), **settings))


def test_recurring_text_in_parquet_keeps_its_values(read):
    table = read(as_parquet([" x", "y", None, "x"] * 50), condition="note")
    assert table.conditions.tolist() == ["x", "y", "(blank)", "x"] * 50


def as_xlsx(cells, shared_text=""):
    """openpyxl writes each text in its cell, so the cells "SHARED" are made to share afterwards."""
    book = openpyxl.Workbook()
    for row in [list(TABLE), *TABLE.to_numpy().tolist()]:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    buffer = io.BytesIO()
    book.save(buffer)
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            part = source.read(name).decode()
            part = part.replace('"inlineStr"><is><t>SHARED</t></is>', '"s"><v>0</v>')
            entry = f'<Override PartName="/xl/texts.xml" ContentType="{kind}"/>'
            archive.writestr(name, part.replace("</Types>", f"{entry}</Types>"))
        texts = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{shared_text}</t></si></sst>'
        archive.writestr("xl/texts.xml", texts)
    return out.getvalue()


def test_xlsx_with_one_text_in_many_cells(read):
    cells = {f"C{row}": "SHARED" for row in range(1, 202)}
    assert read(as_xlsx(cells, "x")).data.shape == (200, 2)
    content = as_xlsx(cells, LONG)
    assert len(content) < 100_000
    with pytest.raises(ValueError, match="bytes, and the limit is 200,000"):
        read(content)


def test_xlsx_with_far_cells(read, monkeypatch):
    with pytest.raises(ValueError, match="cells, and the limit is 100,000"):
        read(as_xlsx({f"XFD{row}": " " for row in range(600, 610)}))
    monkeypatch.setattr("hmrs._reading.options.MOST_ROWS", 1_000)
    with pytest.raises(ValueError, match="rows, and the limit is 1,000"):
        read(as_xlsx({"A5000": " "}))


def ods_row(*cells, repeats=1):
    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def ods_cell(value=None, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'{start} office:value-type="float" office:value="{value}"/>' if value else f"{start}/>"


def as_ods(*other_sheets):
    """Spreadsheets pad each row and the sheet with blanks, up to their own limits."""
    rows = [list(TABLE), *TABLE.to_numpy().tolist()]
    first = "".join(ods_row(*map(ods_cell, row), ods_cell(repeats=16_382)) for row in rows)
    first += ods_row(ods_cell(repeats=16_384), repeats=1_048_000)
    sheets = (
        f'<table:table table:name="s{k}">{sheet}</table:table>'
        for k, sheet in enumerate([first, *other_sheets])
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:body>{''.join(sheets)}</office:body>")
    return buffer.getvalue()


def test_the_blanks_of_an_ods_file_cost_nothing(read):
    pytest.importorskip("python_calamine")
    np.testing.assert_array_equal(read(as_ods()).data, TABLE)


CORNER = ods_row(ods_cell(), repeats=299) + ods_row(ods_cell(repeats=199), ods_cell(1))


@pytest.mark.parametrize(
    ("sheets", "unit"),
    [
        ([ods_row(ods_cell(1, repeats=1_000), repeats=1_000)], "cells"),
        ([CORNER, CORNER], "cells"),
        ([ods_row(ods_cell(LONG, repeats=20), repeats=20)], "bytes"),
        ([ods_row(ods_cell('<text:s text:c="300000"/>'))], "bytes"),
    ],
    ids=["repeats", "far cells", "repeated text", "spaces"],
)
def test_ods(read, sheets, unit):
    with pytest.raises(ValueError, match=f"{unit}, and the limit is"):
        read(as_ods(*sheets))
