"""Run one job: `python -m hmrs.workflow.steps RUN_FOLDER RULE OUTPUT`."""

import os
import sys
from importlib import import_module
from pathlib import Path

from ..errors import Refusal
from ..planning.plan import PLAN_FILE, Plan
from ..running.ledger import Ledger


def main(folder: str, rule: str, output: str) -> None:
    output = os.path.relpath(output, folder)
    os.chdir(folder)
    ledger = Ledger(Plan.load(PLAN_FILE), Path())
    job = ledger.jobs.get(output)
    if job is None or job.rule != rule:
        sys.exit(f"error: the run that now has the folder makes no {output} by {rule}.")
    try:
        # A score can be there and yet be older than its graph.
        if job.report or job.rule == "score_graphs" or not ledger.is_stored(job):
            import_module(f"{__package__}.{rule}").run(ledger.plan, job)
        if not job.report:
            ledger.record(job)
    except Refusal as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error}. Check the free space and the permissions, then run again.")


if __name__ == "__main__":
    main(*sys.argv[1:])
