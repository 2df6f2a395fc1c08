"""Speed as ratios of CPU time, on one thread: python benchmarks/speed.py [SECTION ...]

The sections are those of SECTIONS, and the default is all. The two sides of a ratio take turns on
the same table, and each keeps its best time, since a busy machine only adds time.
"""

import sys
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import flopsearch
import numpy as np
import pandas as pd
from earlier_release import RELEASE, release_timer, release_variables
from hmrs.baselines.direct_lingam import DirectLiNGAM
from hmrs.workflow.config.compose import compose_config
from hmrs.workflow.datasets.real_data import describe_dataset, load_dataset, standing_of
from plain_hmrs import plain_hmrs
from terminal import watch
from threadpoolctl import threadpool_limits
from timing import Job, cost, seconds, wall_seconds

import hmrs
from hmrs._estimators.adaptive import steps
from hmrs._estimators.adaptive.vote import cast_votes
from hmrs._estimators.paper.ordering import moment_ratio_order
from hmrs._prebuild import use_every_kernel
from hmrs.metrics import edge_scores
from hmrs.simulation import Dataset, Protocol, simulate

DENSE = Protocol("uniform", (0.3, 1.3), "loglog", (0.2, 0.6))
MEASUREMENTS = ("counts", "hurdle", "censored", "missing", "batches", "interventions")
SHARED = Path(__file__).parents[2] / "shared"
FLOOD = SHARED / "data/causalrivers/rivers_ts_flood.csv"
FIT = "-m", "hmrs", "fit"
_WITHOUT_PREBUILT = """
from hmrs._compiled import cache
from hmrs.cli import main
cache.PREBUILT /= "none"
exit(main())
"""


def report(name: str, target: str, top: float, bottom: float) -> None:
    print(f"| {name} | {top:.3g} / {bottom:.3g} | {top / bottom:.2f} | {target} |", flush=True)


def remark(name: str, figure: str = "", target: str = "") -> None:
    print(f"| {name} | {figure} | | {target} |", flush=True)


def compare(name: str, target: str, pairs: Iterable[tuple[Job, Job]], repeats: int = 3) -> None:
    """Print the mean times of the two jobs of each pair, and their ratio."""
    times = [
        np.min([[seconds(job) for job in pair] for _ in range(repeats)], axis=0) for pair in pairs
    ]
    report(name, target, *np.mean(times, axis=0))


def adaptive_fit(data: Dataset, n_jobs: int | None = None) -> Job:
    model = hmrs.AdaptiveHMRS(n_jobs=n_jobs)
    return partial(model.fit, data.X, conditions=data.conditions, targets=data.targets)


def simulated_file(folder: str | Path, p: int, n: int, protocol: str = "paper") -> Path:
    """Simulate in another process, since a command inherits this one's peak memory."""
    cost("-m", "hmrs", "simulate", "--out", folder, "-p", p, "-n", n, "--protocol", protocol)
    return Path(folder, "data.csv")


def start() -> None:
    with TemporaryDirectory() as folder:
        file, new = SHARED / "cases/base.csv", (f"{folder}/{number}" for number in count())
        file = file if file.exists() else simulated_file(next(new), 4, 200)
        runs = {
            "bare": lambda: cost("-c", "import pandas, sklearn.base"),
            "empty": lambda: cost(*FIT, file, NUMBA_CACHE_DIR=next(new), XDG_CACHE_HOME=next(new)),
            "warm": lambda: cost(*FIT, file),
            "out": lambda: cost(*FIT, file, "--out", next(new)),
        }
        turns = [{name: run().seconds for name, run in runs.items()} for _ in range(5)]
        # A short command can fall wholly in a quiet spell, so the best times would not compare.
        usual = pd.DataFrame(turns).median()
        compiling = cost("-c", _WITHOUT_PREBUILT, "fit", file, NUMBA_CACHE_DIR=next(new)).seconds
    for name, target, taken in (
        ("with an empty cache", "4 or less", usual["empty"]),
        ("with a warm cache", "1.5 or less", usual["warm"]),
        ("with --out", "3 or less", usual["out"]),
        ("with neither a cache nor prebuilt code", "", compiling),
    ):
        report(f"hmrs fit {name} / import pandas, sklearn.base", target, taken, usual["bare"])


def wide() -> None:
    release = release_variables()
    with TemporaryDirectory() as folder:
        # The release must compile first, and for a table wide enough to need all of its code.
        cost(*FIT, simulated_file(folder, 100, 500), **release)
        file = simulated_file(folder, 10_000, 2000)
        ours, theirs = (cost(*FIT, file, "--jobs", 1, **which) for which in ({}, release))
    report(f"hmrs fit, p=10,000, n=2,000 / {RELEASE}'s", "0.5 or less", ours[0], theirs[0])
    remark("Their memory", f"{ours.gigabytes:.1f} GB / {theirs.gigabytes:.1f} GB", "3 GB or less")


def beside_flop(X: np.ndarray) -> tuple[Job, Job]:
    """FLOP's time leaves out the logs and the standardising. Ours is the whole of `fit`."""
    logs = np.log(X)
    standardised = (logs - logs.mean(axis=0)) / logs.std(axis=0)
    return partial(hmrs.RefinedHMRS().fit, X), partial(
        flopsearch.flop, standardised, 2.0, restarts=0
    )


def flop() -> None:
    for label, protocol, p, d, n, seeds, repeats, most in (
        ("paper", "paper", 100, 2, 1000, 10, 3, 1.2),
        ("paper", "paper", 300, 2, 2000, 3, 3, 1.5),
        ("paper", "paper", 1000, 2, 2000, 1, 1, 0.5),
        ("paper", "paper", 10, 2, 1_000_000, 3, 2, 2.5),
        ("log-log, d=16", DENSE, 50, 16, 2000, 3, 2, 4),
    ):
        pairs = (beside_flop(simulate(p, d, n, seed, protocol).X) for seed in range(seeds))
        compare(f"RefinedHMRS / FLOP, {label}, p={p:,}, n={n:,}", f"{most} or less", pairs, repeats)
    if not FLOOD.exists():
        remark(f"The flood is left out, since there is no {FLOOD}")
        return
    table = pd.read_csv(FLOOD).select_dtypes("number").dropna()
    X = table.mask(table == 0, table[table > 0].min() / 2, axis=1).to_numpy()
    compare(f"RefinedHMRS / FLOP, the flood, {X.shape}", "10 or less", [beside_flop(X)])


def adaptive() -> None:
    """The release's RefinedHMRS takes only positive values, so it always gets a `paper` table."""
    plain = simulate(100, 2, 2000, 0).X
    with release_timer() as released:
        for protocol in ("paper", *MEASUREMENTS):
            fit = adaptive_fit(simulate(100, 2, 2000, 0, protocol))
            best = np.min([(seconds(fit), released(plain)) for _ in range(3)], axis=0)
            name = f"AdaptiveHMRS, {protocol}, p=100, n=2,000 / {RELEASE}'s RefinedHMRS"
            report(name, f"{2 if protocol == 'paper' else 8} or less", *best)


def real() -> None:
    """Time the tables that count in the means of `experiment=real`. None is scored."""
    if not (SHARED / "data").is_dir():
        remark(f"The real tables are left out, since there is no {SHARED / 'data'}")
        return
    config, times = compose_config(["experiment=real", f"data_dir={SHARED / 'data'}"]), []
    for name, entry in config.datasets.items():
        if standing_of(name, entry)["counts_as"]:
            X = load_dataset(describe_dataset(name, entry, config).source)[0].X
            theirs = partial(DirectLiNGAM().fit, pd.DataFrame(X).dropna())
            times.append((seconds(partial(hmrs.AdaptiveHMRS().fit, X)), seconds(theirs)))
    report(f"AdaptiveHMRS / DirectLiNGAM, {len(times)} real tables", "1 or less", *np.sum(times, 0))


def counts() -> None:
    base = seconds(adaptive_fit(simulate(200, 2, 5000, 0, "counts")))
    long = seconds(adaptive_fit(simulate(200, 2, 50_000, 0, "counts")))
    report("AdaptiveHMRS, counts, p=200, n=50,000 / n=5,000", "15 or less", long, base)
    broad = seconds(adaptive_fit(simulate(2000, 2, 5000, 0, "counts")))
    report("AdaptiveHMRS, counts, n=5,000, p=2,000 / p=200", "30 or less", broad, base)


def screen() -> None:
    with TemporaryDirectory() as folder:
        file, out, costs = simulated_file(folder, 2000, 5000, "counts"), Path(folder, "fit"), []
        taken = wall_seconds(lambda: costs.append(cost(*FIT, file, "--jobs", 2, "--out", out)))
        graphs = np.zeros((2, 2000, 2000), bool)
        for graph, path in zip(
            graphs, (Path(folder, "true_edges.csv"), out / "edges.csv"), strict=True
        ):
            edges = pd.read_csv(path)
            graph[tuple(edges[end].str[1:].astype(int) for end in ("cause", "effect"))] = True
    figures = (
        f"{taken:.0f} s by the clock, {costs[0].gigabytes:.1f} GB, F1 {edge_scores(*graphs).f1:.3f}"
    )
    remark("hmrs fit, counts, p=2,000, n=5,000, two cores", figures, "600 s, 4 GB, 0.9")


def cores() -> None:
    """These are by the clock, so they need two idle cores. The second turn has its workers."""
    X = simulate(100, 2, 2000, 0).X
    walks = np.exp(0.1 * np.random.default_rng(0).normal(size=(1000, 40)).cumsum(axis=0))

    def fit_with_a_vote(n_jobs: int) -> pd.DataFrame:
        model = hmrs.AdaptiveHMRS(n_jobs=n_jobs).fit(walks)
        if model.step_ != "vote":
            raise RuntimeError(f"The step {model.step_!r} answered, so no vote was timed.")
        return model.edges_

    with patch.object(steps, "cast_votes", wraps=cast_votes) as watched:
        fit_with_a_vote(1)

    def vote(n_jobs: int) -> pd.DataFrame:
        return pd.DataFrame(cast_votes(*watched.call_args.args[:2], n_jobs))

    def bootstrap(n_jobs: int) -> pd.DataFrame:
        return hmrs.bootstrap_edges(hmrs.RefinedHMRS(), X, 40, n_jobs=n_jobs)

    for job in (bootstrap, vote, fit_with_a_vote):
        results: list[pd.DataFrame] = []
        times = [wall_seconds(lambda: results.append(job(n))) for n in (1, 2, 1, 2)]  # noqa: B023
        same = "the same result" if results[0].equals(results[1]) else "ANOTHER RESULT"
        name = f"A {job.__name__.replace('_', ' ')} on one core / on two, by the clock, with {same}"
        report(name, "1.6 or more", min(times[::2]), min(times[1::2]))


def terminal() -> None:
    """Watch a fit through, and then press Ctrl-C at even steps of its length."""
    with TemporaryDirectory() as folder:
        file = simulated_file(folder, 20, 1000, "counts")
        command = "fit", file, "--bootstrap", 4, "--jobs", 2, "--out"
        whole, out = watch([*command, Path(folder, "whole")]), Path(folder, "cut")
        endings, faults = [], 0
        for share in np.linspace(0.05, 0.85, 7):
            before = set(Path(folder).iterdir())
            session = watch([*command, out], share * whole.length)
            # A fit that is quicker this time may be over first.
            if session.status:
                endings.append(session.ending)
                left = set(Path(folder).iterdir()) - before
                faults += bool(session.status != 130 or "Traceback" in session.shown or left)
    remark("The longest silence of a fit in a terminal", f"{whole.silence:.2f} s", "2 s or less")
    name = f"The slowest of {len(endings)} ends at Ctrl-C. {faults} left a traceback or a file"
    remark(name, f"{max(endings):.2f} s", "2 s or less")


def exponentials(n: int, p: int) -> None:
    """Take n p^2 / 2 exponentials at their fastest, in a buffer that stays in cache."""
    values = np.linspace(-3, 0, 16_000)
    results = np.empty_like(values)
    for _ in range(n * p * p // 2 // len(values)):
        np.exp(values, out=results)


def paper() -> None:
    for p, n, seeds, least in ((30, 500, 5, 50), (100, 1000, 1, 150)):
        tables = (simulate(p, 2, n, seed).X for seed in range(seeds))
        pairs = ((partial(plain_hmrs, X), partial(hmrs.HMRS().fit, X)) for X in tables)
        compare(f"Plain Algorithm 1 / HMRS, p={p:,}, n={n:,}", f"{least} or more", pairs, 2)
    X = simulate(1000, 2, 2000, 0).X
    pair = partial(moment_ratio_order, X), partial(exponentials, *X.shape)
    compare("Ordering / its exponentials, p=1,000, n=2,000", "3 or less", [pair], 2)


def rows() -> None:
    for p, n in ((30, 5000), (100, 2000)):
        tables = [simulate(p, 2, length, 0).X for length in (10 * n, n)]
        for model in (hmrs.HMRS(), hmrs.RefinedHMRS()):
            long, short = (partial(model.fit, X) for X in tables)
            name = f"{type(model).__name__}, p={p:,}, n={10 * n:,} / n={n:,}"
            compare(name, "12 or less", [(long, short)])


# Those that measure memory are first, since a new process inherits its parent's peak.
SECTIONS = {
    section.__name__: section
    for section in (wide, screen, start, terminal, flop, adaptive, real, counts, cores, paper, rows)
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No section is called {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    # What the estimators think of these tables is beside the point.
    warnings.simplefilter("ignore", UserWarning)
    use_every_kernel()
    print("| Comparison | CPU seconds | Ratio | Target |\n|---|---|---|---|")
    with threadpool_limits(1):
        for name, section in SECTIONS.items():
            if name in (sys.argv[1:] or SECTIONS):
                section()


if __name__ == "__main__":
    main()
