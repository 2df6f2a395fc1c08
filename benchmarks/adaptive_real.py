"""AdaptiveHMRS on real tables: python benchmarks/adaptive_real.py RUN [PART ...]

RUN is the folder of a finished `hmrs-bench experiment=real`, which holds the tables. The parts are
`suite`, for time and reliability, and `ablation`, which reads the development tables alone. A run
of `experiment=real_development` keeps the test tables out of both.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import pandas as pd
from adaptive import draw, f1, fit
from hmrs.baselines.direct_lingam import DirectLiNGAM
from hmrs.workflow.datasets.catalogue import PUBLIC_TABLES
from reliability import judged_edges, print_reliability
from threadpoolctl import threadpool_limits
from timing import seconds

from hmrs import AdaptiveHMRS, open_run
from hmrs._estimators.adaptive import steps, vote
from hmrs._estimators.adaptive.misfit import Misfit
from hmrs.metrics import skeleton_f1
from hmrs.simulation import Dataset


def tables(folder: str) -> Iterator[tuple[str, str, str, Dataset]]:
    """Yield the name, family, role and data of each table that counts in the means."""
    run = open_run(folder)
    first = run.scores[run.scores.seed == 0].drop_duplicates("protocol")
    for row, name in first.protocol.items():
        public = PUBLIC_TABLES[run.config["datasets"][name]["table"]]
        if public.in_means:
            yield name, public.family or name, public.role, run.dataset(row)


def suite(folder: str) -> None:
    edges, times = defaultdict(list), []
    # Compiling is no part of a fit's time.
    fit(draw("hurdle", 0))
    for name, _, role, data in tables(folder):
        model, complete = AdaptiveHMRS(), pd.DataFrame(data.X).dropna()
        fits = partial(model.fit, data.X), partial(DirectLiNGAM().fit, complete)
        times.append(list(map(seconds, fits)))
        print(f"{name}: step {model.step_}, {times[-1][0]:.1f} s against {times[-1][1]:.1f} s")
        edges[role.capitalize()].append(judged_edges(model, data.adjacency))
    ours, theirs = pd.DataFrame(times).sum()
    print(f"AdaptiveHMRS / DirectLiNGAM: {ours:.0f} s / {theirs:.0f} s = {ours / theirs:.1f}")
    print_reliability({role: pd.concat(own) for role, own in edges.items()})


def ablation(folder: str) -> None:
    switches = {
        "nothing": nullcontext(),
        "the vote": patch.multiple(
            steps, misfit=lambda _: Misfit(None, set()), rows_depend=lambda *_: False
        ),
        "all families but the first": patch.object(vote, "VOTERS", vote.VOTERS[:1]),
        "small subsamples": patch.multiple(vote, _MOST_ROWS=10**9, _SHARE_OF_ROWS=1),
        "allowing for the row before": patch.object(vote, "innovations", lambda table: table),
    }
    studied = [(family, data) for _, family, role, data in tables(folder) if role == "development"]
    families = [family for family, _ in studied]
    print("| Without | F1 | Skeleton F1 | Decided directions that are right |\n|---|---|---|---|")
    for part, switch in switches.items():
        with switch:
            fits = [(data, fit(data)) for _, data in studied]
        scores = [(f1(d, model), skeleton_f1(d.adjacency, model.adjacency_)) for d, model in fits]
        # A family counts as one table, as in the experiment's means.
        directed, skeleton = pd.DataFrame(scores, index=families).groupby(level=0).mean().mean()
        edges = pd.concat([judged_edges(model, data.adjacency) for data, model in fits])
        right = edges.right[edges.real & edges.decided]
        share = f"{right.mean():.0%} of {len(right)}"
        print(f"| {part} | {directed:.2f} | {skeleton:.2f} | {share} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", UserWarning)
    every = {part.__name__: part for part in (suite, ablation)}
    with threadpool_limits(1):
        for name in sys.argv[2:] or every:
            every[name](sys.argv[1])
            print()
