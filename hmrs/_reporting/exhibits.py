"""The tables and pictures of a report, and their forms as files."""

import re
from base64 import b64encode
from dataclasses import dataclass, field
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from hmrs._escaping import for_markdown, write_csv
from hmrs._plotting import plot_style as plot_style

from .latex import latex_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Table:
    """`display` holds the text that people read, and `numbers` what goes into the CSV file.

    `bold` holds (row, column) positions. The first `label_columns` columns say what a row is about.
    """

    name: str
    title: str
    display: pd.DataFrame
    note: str = ""
    numbers: pd.DataFrame | None = None
    bold: set[tuple[int, int]] = field(default_factory=set)
    label_columns: int = 1

    @property
    def columns(self) -> list[str]:
        return [str(column) for column in self.display.columns]

    @cached_property
    def rows(self) -> list[list[str]]:
        return [[str(cell) for cell in row] for row in self.display.itertuples(index=False)]

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        numbers = self.display if self.numbers is None else self.numbers
        write_csv(numbers, folder / f"{self.name}.csv")
        (folder / f"{self.name}.md").write_text(self.markdown(), encoding="utf-8")
        (folder / f"{self.name}.tex").write_text(self.latex(), encoding="utf-8")

    def markdown(self) -> str:
        rows = [[for_markdown(cell) for cell in row] for row in self.rows]
        for row, column in self.bold:
            rows[row][column] = f"**{rows[row][column]}**"
        head = [list(map(for_markdown, self.columns)), ["---"] * len(self.columns)]
        lines = [f"| {' | '.join(row)} |" for row in head + rows]
        parts = f"**{for_markdown(self.title)}**", "\n".join(lines), for_markdown(self.note)
        return "\n\n".join(filter(None, parts)) + "\n"

    def latex(self) -> str:
        # LaTeX numbers the table itself.
        title = re.sub(r"^Table \d+: ", "", self.title)
        return latex_table(title, self.note, self.columns, self.rows, self.bold, self.label_columns)


@dataclass
class Picture:
    """`files` holds the picture's bytes by suffix, and always has "png"."""

    name: str
    title: str
    caption: str
    files: dict[str, bytes]
    # Kept for the PDF, which only `save` needs.
    figure: "Figure | None" = field(default=None, repr=False, compare=False)
    # A command that asks the question which the picture answers.
    command: str = ""

    @classmethod
    def of(cls, figure: "Figure", name: str, title: str, caption: str) -> "Picture":
        """Render a figure. Call it inside `plot_style`."""
        # From matplotlib 3.11, a ligature such as "fi" makes a PDF embed its font twice: slow.
        for text in figure.findobj(lambda artist: hasattr(artist, "set_fontfeatures")):
            text.set_fontfeatures(["-liga"])  # type: ignore[attr-defined]
        png = BytesIO()
        figure.savefig(png, format="png", metadata={"Software": None})
        # The layout is settled, and working it out is most of the cost.
        figure.set_layout_engine("none")
        return cls(name, title, caption, {"png": png.getvalue()}, figure)

    @property
    def data_uri(self) -> str:
        suffix, kind = ("svg", "svg+xml") if "svg" in self.files else ("png", "png")
        return f"data:image/{kind};base64,{b64encode(self.files[suffix]).decode()}"

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        for suffix, content in self.files.items():
            (folder / f"{self.name}.{suffix}").write_bytes(content)
        if self.figure is not None:
            with plot_style():
                self.figure.savefig(folder / f"{self.name}.pdf", metadata={"CreationDate": None})


def render_page(template: str, folder: tuple[str, str] | None = None, **values: Any) -> str:
    """Fill an HTML template of `hmrs`, or one in the (package, path) `folder`."""
    loaders = [
        PackageLoader(*place) for place in (("hmrs._reporting", "templates"), folder) if place
    ]
    environment = Environment(
        loader=ChoiceLoader(loaders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(values)
