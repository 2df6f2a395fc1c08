"""Fit one method to a block of data sets."""

from pathlib import Path
from typing import Any

from hmrs._storage.files import read_record, write_record
from hmrs._storage.records import read_dataset

from ..planning.jobs import Job
from ..planning.plan import Fit, Plan
from ..running.isolation import IsolatedMethod
from ..running.reuse import unaffected_records


def run(plan: Plan, job: Job) -> None:
    limits = plan.config["limits"]
    with IsolatedMethod(job.tasks[0].method, limits) as isolated:
        for fit in job.tasks:
            path = Path(fit.graph_file)
            if not path.exists():
                write_record(path, _record(isolated, fit, limits) | {"limits": limits})


def _record(isolated: IsolatedMethod, fit: Fit, limits: dict[str, Any]) -> dict[str, Any]:
    settings = fit.method.settings
    if fit.tuning_file:
        tuning = read_record(Path(fit.tuning_file))
        if tuning["chosen"] is None:
            reason = f"Every tuning fit failed. {tuning['reason']}"
            return {"status": tuning["status"], "reason": reason, "settings": settings}
        settings = settings | tuning["chosen"]
    for record in unaffected_records(Path(fit.graph_file), limits):
        if record["settings"] == settings:
            return record
    data = read_dataset(Path(fit.cell.data_file(fit.seed)))
    # The released code draws its order from RandomState(seed), which a method would then repeat.
    seed = fit.seed + 1 if fit.cell.kind == "seed42" else fit.seed
    return isolated.fit(data, seed, settings) | {"settings": settings}
