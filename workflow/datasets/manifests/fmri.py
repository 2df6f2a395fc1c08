"""Two simulators' fMRI signals, with their graphs."""

from pathlib import Path

import pandas as pd


def netsim(signals: Path, graph: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The graph's file has the effect first: only so does it give the rings that Smith et al. drew.

    Its edges from a region to itself are a region's memory, and no part of the graph.
    """
    pairs = pd.read_csv(graph, names=["effect", "cause", "lag"])
    edges = pairs.loc[pairs.cause != pairs.effect, ["cause", "effect"]]
    return pd.read_csv(signals).rename(columns="R{}".format), edges.map("R{}".format)


def with_feedback(graph: Path, *sessions: Path) -> tuple[pd.DataFrame, list[list[str]]]:
    """The graph's file is Tetrad's, with lines such as "1. X1 --> X4"."""
    signals = pd.concat(
        [pd.read_csv(path, sep="\t") for path in sessions],
        keys=range(len(sessions)),
        names=["session"],
    )
    lines = [line.split() for line in graph.read_text(encoding="utf-8").splitlines()]
    edges = [[words[1], words[3]] for words in lines if "-->" in words]
    return signals.reset_index("session"), edges
