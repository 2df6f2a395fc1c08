"""What a run shows in the terminal."""

import csv
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from hmrs._storage.files import read_record

from ..scoring.columns import ROW
from .ledger import Ledger
from .run_folder import MANIFEST


def show_jobs(ledger: Ledger) -> None:
    totals = Counter(job.rule for job in ledger.jobs.values())
    waiting = Counter(job.rule for job in ledger.waiting())
    data_sets = sum(len(cell.seeds) for cell in ledger.plan.cells)
    print(f"Dry run of {data_sets:,} data sets and {len(ledger.plan.methods)} methods:")
    print(f"  folder: {ledger.folder}")
    for rule, total in totals.items():
        print(f"  {rule}: {waiting[rule]:,} of {total:,} jobs to run")
    for notice in ledger.plan.notices:
        print(notice)


@contextmanager
def show_progress(ledger: Ledger) -> Iterator[None]:
    """Show a bar on a terminal, and a line for every tenth of the jobs anywhere else."""
    console, stop = Console(stderr=True), threading.Event()
    name, total = ledger.plan.config["name"], len(ledger.jobs)
    columns = name, BarColumn(), MofNCompleteColumn(), "jobs", TimeElapsedColumn()
    bar = Progress(*columns, console=console, disable=not console.is_terminal)
    task = bar.add_task(name, total=total)

    def watch() -> None:
        waiting, tenths_printed, last = list(ledger.jobs.values()), -1, False
        while True:
            waiting = ledger.waiting(among=waiting)
            done = total - len(waiting)
            bar.update(task, completed=done)
            if not console.is_terminal and 10 * done // total > tenths_printed:
                tenths_printed = 10 * done // total
                console.print(f"{name}: {done} of {total} jobs done", highlight=False)
            if last:
                return
            last = stop.wait(1)

    watcher = threading.Thread(target=watch, daemon=True)
    with bar:
        watcher.start()
        try:
            yield
        finally:
            stop.set()
            watcher.join()


def show_results(ledger: Ledger) -> None:
    """Print the main table, what must not be overlooked, and the report's path."""
    folder = ledger.folder
    headline = read_record(folder / MANIFEST)["headline"]
    table = Table(box=box.SIMPLE_HEAD)
    for heading in headline["columns"]:
        table.add_column(Text(heading), overflow="fold")
    for row in headline["rows"]:
        table.add_row(*map(Text, row))
    console = Console()
    if not console.is_terminal:
        console.width = 250
    print(f"\n{headline['title']}")
    console.print(table)
    print(headline["note"], *headline.get("remarks", []), sep="\n")
    for line in [*ledger.plan.notices, *_grave_warnings(folder), *_against_replayed(ledger)]:
        print(line)
    print(f"\nReport: {folder / 'report.html'}")


def _grave_warnings(folder: Path) -> list[str]:
    """Return each method's first warning of the kinds that put its scores in doubt."""
    first: dict[tuple[str, str], str] = {}
    for row in _rows(folder / "fits.csv"):
        for warning in row["warnings"].splitlines():
            kind, _, text = warning.partition(": ")
            if kind in ("ScoresAsEdgesWarning", "MetricError"):
                first.setdefault((row["method"], kind), text)
    return [f"warning: {method}: {text}" for (method, _), text in first.items()]


def _against_replayed(ledger: Ledger) -> list[str]:
    replayed = ledger.plan.config["replay"]
    if not replayed or not Path(replayed, "scores.csv").exists():
        return []
    earlier, fresh = (_outcomes(Path(run, "scores.csv")) for run in (replayed, ledger.folder))
    shared = earlier.keys() & fresh.keys()
    if not shared:
        return []
    same = sum(earlier[row] == fresh[row] for row in shared)
    return [f"{same:,} of {len(shared):,} rows have the status, F1 and SHD that {replayed} has."]


def _outcomes(file: Path) -> dict[tuple[str, ...], tuple[str, ...]]:
    return {
        tuple(row[key] for key in ROW): (row["status"], row["f1"], row["shd"])
        for row in _rows(file)
    }


def _rows(file: Path) -> list[dict[str, str]]:
    """Without pandas, which the terminal need not wait for."""
    csv.field_size_limit(2**31 - 1)
    with file.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))
