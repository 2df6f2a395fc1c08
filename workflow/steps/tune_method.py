"""Choose a method's settings for each cell, on seeds that are never reported."""

from pathlib import Path
from typing import Any

from hmrs._storage.files import write_record
from hmrs.simulation import Dataset

from ..planning.jobs import Job
from ..planning.plan import FIRST_TUNING_SEED, Plan
from ..running.isolation import IsolatedMethod
from ..running.reuse import unaffected_records
from ..running.simulators import draw
from ..scoring.outside import chosen_score
from ..scoring.tuning import choose_settings


def run(plan: Plan, job: Job) -> None:
    limits, method = plan.config["limits"], job.tasks[0][1]
    seeds = range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + plan.config["tuning"]["seeds"])
    with IsolatedMethod(method, limits) as isolated:

        def fit(data: Dataset, seed: int, trial: dict[str, Any]) -> dict[str, Any]:
            return isolated.fit(data, seed, method.settings | trial)

        for (cell, _), path in zip(job.tasks, map(Path, job.products), strict=True):
            if not path.exists():
                record = next(unaffected_records(path, limits), None) or choose_settings(
                    fit,
                    method.search,
                    [(seed, draw(cell, seed)) for seed in seeds],
                    chosen_score(plan),
                )
                write_record(path, record | {"limits": limits})
