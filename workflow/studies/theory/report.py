"""The report on Propositions 1 and 2."""

from pathlib import Path

import numpy as np
import pandas as pd

from hmrs._reporting.exhibits import Picture, Table
from hmrs._storage.files import read_record

from ...report.content import Content
from ...report.plotting import log_x, log_y, panels, paper_style
from ...report.statistics import summarise, with_interval
from ..paper.printed import CITATION
from .model import CONDITIONING_SETS, LIMIT_OF_ESTIMATE, PARENTS, TRUE_RATIO

_MODEL = "The graph is G -> A -> T <- B and T -> D, with C apart. The noise is U(-0.5, 0.5)."
_ESTIMATES = {
    "estimate": ("Equation 7", "#D55E00", "o", LIMIT_OF_ESTIMATE),
    "corrected": ("With E[exp(eps)] restored", "#000000", "s", TRUE_RATIO),
}
_ERRORS = {
    "Equation 7, from the true ratio": ("estimate", TRUE_RATIO),
    "Equation 7, from E[exp(2 eps)]": ("estimate", LIMIT_OF_ESTIMATE),
    "Restored, from the true ratio": ("corrected", TRUE_RATIO),
}


def theory_content(files: list[Path]) -> Content:
    rows = pd.DataFrame([row for file in files for row in read_record(file)["rows"]])
    n = rows.n.max()
    plateau = summarise(rows[rows.n == n], ["given"], list(_ESTIMATES)).set_index("given")
    on_parents = rows[rows.given == PARENTS]
    errors = pd.DataFrame(
        {
            name: ((on_parents[column] - aim) ** 2).groupby(on_parents.n).mean() ** 0.5
            for name, (column, aim) in _ERRORS.items()
        }
    )
    slopes = errors.apply(lambda error: np.polyfit(np.log(errors.index), np.log(error), 1)[0])
    tables = [_plateau_table(plateau, n), _rate_table(errors, slopes)]
    with paper_style():
        pictures = [_plateau_picture(plateau, n), _rate_picture(errors, slopes)]
    return Content(_findings(plateau, slopes, n), tables[0], tables, pictures, citations=[CITATION])


def _findings(plateau: pd.DataFrame, slopes: pd.Series, n: int) -> list[str]:
    kinds = plateau.estimate.groupby(CONDITIONING_SETS)
    low, high = kinds.min(), kinds.max()
    return [
        f"Proposition 1: at n={n:,}, sets that hold the parents give ratios from "
        f"{low['holds the parents']:.4f} to {high['holds the parents']:.4f}. Sets that miss a "
        f"parent give {low['misses a parent']:.4f} or more. Adding a descendant gives "
        f"{low['holds a descendant']:.4f}.",
        f"Equation 5 leaves out E[exp(eps)]. Given the parents, the true ratio is {TRUE_RATIO:.4f} "
        f"and E[exp(2 eps)] is {LIMIT_OF_ESTIMATE:.4f}. Equation 7 gives "
        f"{plateau.estimate[PARENTS]:.4f}, and {plateau.corrected[PARENTS]:.4f} with the factor.",
        "Proposition 2 predicts a slope of -0.5 for log error against log n. Measured: "
        + "; ".join(f"{slope:z.2f} ({name})" for name, slope in slopes.items())
        + ".",
    ]


def _set_name(given: str) -> str:
    return "{" + ", ".join(given) + "}"


def _plateau_table(plateau: pd.DataFrame, n: int) -> Table:
    display = pd.DataFrame(
        {"Given": plateau.index.map(_set_name), "The set": plateau.index.map(CONDITIONING_SETS)}
    )
    for column, (label, *_) in _ESTIMATES.items():
        pairs = zip(plateau[column], plateau[f"{column}_ci"], strict=True)
        display[label] = [with_interval(mean, ci, 4) for mean, ci in pairs]
    note = f"{_MODEL} Means over seeds, ± the half-width of a 95% t interval."
    return Table(
        "plateau", f"The moment ratio of T at n={n:,}", display, note, plateau.reset_index()
    )


def _rate_table(errors: pd.DataFrame, slopes: pd.Series) -> Table:
    display = errors.map("{:.5f}".format)
    display.loc["slope"] = slopes.map("{:z.2f}".format)
    note = "Root mean squared error over seeds, given T's parents. The slope is on log scales."
    return Table("rate", "Error against n", display.reset_index(), note, errors.reset_index())


def _plateau_picture(plateau: pd.DataFrame, n: int) -> Picture:
    figure, (panel,) = panels(1, (6.5, 2.6))
    labels = [f"{_set_name(given)}: {CONDITIONING_SETS[given]}" for given in plateau.index]
    for column, (label, colour, marker, limit) in _ESTIMATES.items():
        panel.plot(plateau[column], labels, marker, color=colour, label=label)
        panel.axvline(limit, color=colour, linestyle="--", linewidth=0.8)
    panel.invert_yaxis()
    panel.set(xlabel="Moment ratio of T", ylabel="Conditioning set")
    figure.legend(loc="outside lower center", ncols=2)
    caption = f"{_MODEL} n={n:,}. The dashed lines are the true ratio and E[exp(2 eps)]."
    return Picture.of(figure, "plateau", "Proposition 1's plateau", caption)


def _rate_picture(errors: pd.DataFrame, slopes: pd.Series) -> Picture:
    figure, (panel,) = panels(1, (3.25, 2.9))
    for (name, (column, _)), line in zip(_ERRORS.items(), ("--", "-", "-"), strict=True):
        _, colour, marker, _ = _ESTIMATES[column]
        label = f"{name} (slope {slopes[name]:z.2f})"
        panel.plot(errors[name], color=colour, marker=marker, linestyle=line, label=label)
    log_x(panel, errors.index)
    log_y(panel)
    panel.set(xlabel="Rows n", ylabel="Root mean squared error")
    figure.legend(loc="outside lower center", handlelength=4)
    caption = "The error of T's ratio, given its parents. The rate n^-1/2 is a slope of -0.5."
    return Picture.of(figure, "rate", "Proposition 2's rate", caption)
