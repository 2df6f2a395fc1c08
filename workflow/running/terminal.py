"""What a run shows in the terminal."""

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


@contextmanager
def show_progress(ledger: Ledger) -> Iterator[None]:
    """Show a bar on a terminal, and a line for every tenth of the jobs anywhere else."""
    console, stop = Console(stderr=True), threading.Event()
    name, total = ledger.plan.config["name"], len(ledger.jobs)
    columns = name, BarColumn(), MofNCompleteColumn(), "jobs", TimeElapsedColumn()
    bar = Progress(*columns, console=console, disable=not console.is_terminal)
    task = bar.add_task(name, total=total)

    def watch() -> None:
        waiting, shown, last = list(ledger.jobs.values()), -1, False
        while True:
            waiting = ledger.waiting(among=waiting)
            done = total - len(waiting)
            bar.update(task, completed=done)
            if not console.is_terminal and 10 * done // total > shown:
                shown = 10 * done // total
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


def show_results(folder: Path) -> None:
    """Print the main table and the report's path."""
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
    print(f"\nReport: {folder / 'report.html'}")
