"""Bounding an ods workbook before it is opened, since a count there repeats a row or a cell."""

import zipfile
from pathlib import Path
from xml.parsers import expat

from hmrs._reading.options import check_file_size

_CELLS = ("table:table-cell", "table:covered-table-cell")


def check_ods_size(path: Path) -> None:
    extent, parser = _Extent(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = extent.start, extent.end
    parser.CharacterDataHandler = lambda text: extent.add(len(text))
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        parser.ParseFile(content)


class _Extent:
    """Adds up an ods file's sheets, as calamine will build them: all at once, repeats written out.

    Blank rows and cells after the last filled one cost nothing. Most files have a million.
    """

    def __init__(self) -> None:
        self.size = self.earlier_cells = self.height = self.width = self.row = self.column = 0
        self.rows = self.columns = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            text = attributes.get(name, "").strip("+ ")
            return int(text) if text.isdecimal() else 1

        if tag == "table:table":
            self.earlier_cells += self.height * self.width
            self.height = self.width = self.row = 0
        elif tag == "table:table-row":
            self.rows, self.column = count("table:number-rows-repeated"), 0
            self.row += self.rows
        elif tag in _CELLS:
            self.columns = count("table:number-columns-repeated")
            self.column += self.columns
            values = [v for k, v in attributes.items() if "value" in k or "formula" in k]
            if values:
                self.height, self.width = self.row, max(self.width, self.column)
                check_file_size(self.height, self.width, more_cells=self.earlier_cells)
                self.add(sum(map(len, values)))
        elif tag == "text:s":
            self.add(count("text:c"))

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self.columns = 0

    def add(self, characters: int) -> None:
        self.size += characters * self.rows * self.columns
        check_file_size(size=self.size)
