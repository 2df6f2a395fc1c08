"""The tables and pictures of a report, and their forms as files."""

import re
from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from hmrs._escaping import for_latex, for_markdown, write_csv
from hmrs._plotting import plot_style as plot_style

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A LaTeX float cannot break across pages, so a longer table becomes several.
_LATEX_PAGE_ROWS = 45


@dataclass
class Table:
    """`shown` holds the text that people read, and `numbers` what goes into the CSV file."""

    name: str
    title: str
    shown: pd.DataFrame
    note: str = ""
    numbers: pd.DataFrame | None = None
    bold: set[tuple[int, int]] = field(default_factory=set)

    @property
    def columns(self) -> list[str]:
        return [str(column) for column in self.shown.columns]

    @property
    def rows(self) -> list[list[str]]:
        return [[str(cell) for cell in row] for row in self.shown.itertuples(index=False)]

    def save(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        write_csv(self.shown if self.numbers is None else self.numbers, folder / f"{self.name}.csv")
        (folder / f"{self.name}.md").write_text(self.markdown(), encoding="utf-8")
        (folder / f"{self.name}.tex").write_text(self.latex(), encoding="utf-8")

    def markdown(self) -> str:
        head = [list(map(for_markdown, self.columns)), ["---"] * len(self.columns)]
        lines = [f"| {' | '.join(row)} |" for row in head + self._escaped(for_markdown, "**%s**")]
        parts = f"**{for_markdown(self.title)}**", "\n".join(lines), for_markdown(self.note)
        return "\n\n".join(filter(None, parts)) + "\n"

    def latex(self) -> str:
        rows = [list(map(for_latex, self.columns)), *self._escaped(for_latex, r"\textbf{%s}")]
        head, *body = (" & ".join(row) + r" \\" for row in rows)
        # LaTeX numbers the table itself.
        title = re.sub(r"^Table \d+: ", "", self.title)
        lines = [r"% Needs \usepackage{graphicx}."]
        for start in range(0, max(len(body), 1), _LATEX_PAGE_ROWS):
            caption = f"{title}, continued." if start else f"{title}. {self.note}".strip()
            lines += [
                *(r"\begin{table}", r"\centering\footnotesize"),
                rf"\caption{{{for_latex(caption)}}}\smallskip",
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{'l' * len(self.columns)}}}",
                *(r"\hline", head, r"\hline", *body[start : start + _LATEX_PAGE_ROWS], r"\hline"),
                *(r"\end{tabular}}", r"\end{table}"),
            ]
        return "\n".join(lines) + "\n"

    def _escaped(self, escape: Callable[[str], str], bold: str) -> list[list[str]]:
        return [
            [
                bold % escape(cell) if (i, j) in self.bold else escape(cell)
                for j, cell in enumerate(row)
            ]
            for i, row in enumerate(self.rows)
        ]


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
