"""The report's account of what each method was given."""

import pandas as pd

from hmrs._reporting.exhibits import Table

from .collect import Results


def preparation_table(results: Results) -> Table:
    rows = results.rows[results.rows.prepared != ""]
    steps = rows.assign(step=rows.prepared.str.split("; ")).explode("step")
    methods = steps.groupby(["protocol", "step"], sort=False).method.unique()
    shown = pd.DataFrame(
        [(data, step, ", ".join(names)) for (data, step), names in methods.items()],
        columns=["Data", "Preparation", "Methods"],
    )
    note = (
        "A method gets zeros, gaps, signed columns, conditions, targets, sizes and times only "
        "if it declares that it takes them. The others got what a careful user would give them. A "
        "dropped column has no edges, so its true edges count as missed."
    )
    return Table("preparation", "Tables that were prepared for a method", shown, note)
