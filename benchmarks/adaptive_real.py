"""AdaptiveHMRS's time and reliability on real tables: python benchmarks/adaptive_real.py RUN

RUN is the folder of a finished `hmrs-bench experiment=real`, which holds the tables.
"""

import sys
import warnings
from collections import defaultdict
from functools import partial

import pandas as pd
from adaptive import draw, fit, seconds
from hmrs.baselines.direct_lingam import DirectLiNGAM
from hmrs.workflow.datasets.catalogue import PUBLIC_TABLES
from reliability import judged_edges, print_reliability
from threadpoolctl import threadpool_limits

from hmrs import AdaptiveHMRS, open_run


def main(folder: str) -> None:
    run, edges, times = open_run(folder), defaultdict(list), []
    fit(draw("hurdle", 0))
    first = run.scores[run.scores.seed == 0].drop_duplicates("protocol")
    for row, name in first.protocol.items():
        public = PUBLIC_TABLES[run.config["datasets"][name]["table"]]
        if not public.in_means:
            continue
        data, model = run.dataset(row), AdaptiveHMRS()
        complete = pd.DataFrame(data.X).dropna()
        fits = partial(model.fit, data.X), partial(DirectLiNGAM().fit, complete)
        times.append(list(map(seconds, fits)))
        print(f"{name}: step {model.step_}, {times[-1][0]:.1f} s against {times[-1][1]:.1f} s")
        edges[public.role.capitalize()].append(judged_edges(model, data.adjacency))
    ours, theirs = pd.DataFrame(times).sum()
    print(f"AdaptiveHMRS / DirectLiNGAM: {ours:.0f} s / {theirs:.0f} s = {ours / theirs:.1f}")
    print_reliability({role: pd.concat(own) for role, own in edges.items()})


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with threadpool_limits(1):
        main(sys.argv[1])
