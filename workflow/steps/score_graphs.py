"""Score the graphs of a block against the truth."""

from itertools import groupby
from pathlib import Path

from hmrs._storage.files import read_record, write_record
from hmrs._storage.records import read_dataset

from ..planning.jobs import Job
from ..planning.plan import Plan
from ..scoring.outside import metrics_of
from ..scoring.scores import describe_data, score_fit


def run(plan: Plan, job: Job) -> None:
    metrics = metrics_of(plan).values()
    for data_file, fits in groupby(job.tasks, lambda fit: fit.cell.data_file(fit.seed)):
        waiting = [fit for fit in fits if not _is_scored(fit.graph_file, fit.score_file)]
        if waiting:
            data = read_dataset(Path(data_file))
            description = describe_data(data)
            for fit in waiting:
                scores = score_fit(data, read_record(Path(fit.graph_file)), metrics)
                write_record(Path(fit.score_file), scores | description)


def _is_scored(graph_file: str, score_file: str) -> bool:
    """A graph that was deleted to have it fitted again is newer than its old score."""
    graph, score = Path(graph_file), Path(score_file)
    return score.exists() and score.stat().st_mtime_ns >= graph.stat().st_mtime_ns
