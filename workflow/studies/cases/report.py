"""One table for each measure, with a row for each case."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hmrs._reporting.exhibits import Table
from hmrs._storage.files import read_record

from ...planning.cases import chosen_tables, replicates, seeds_of
from ...planning.plan import Plan
from ...report.content import Content
from ...report.statistics import with_interval


def cases_content(plan: Plan) -> Content:
    tables = [_table(plan, name) for name in chosen_tables(plan.config)]
    others = ", ".join(f"tables/{table.name}.md" for table in tables[1:])
    remarks = [f"The other tables are {others}."] if others else []
    findings = [f"{table.title}. {table.note}" for table in tables]
    return Content(findings, tables[0], tables, [], remarks=remarks)


def _table(plan: Plan, name: str) -> Table:
    entry = plan.config["case_tables"][name]
    records: dict[str, dict[str, list[dict[str, Any]]]] = {case: {} for case in entry["cases"]}
    for replicate in replicates(plan, name):
        for column, record in read_record(Path(replicate.file))["figures"].items():
            records[replicate.case].setdefault(column, []).append(record)

    rows, numbers = [], []
    for case, columns in records.items():
        row = {entry["heading"]: case}
        for column, by_seed in columns.items():
            summarise = _summarise_share if "hits" in by_seed[0] else _summarise_mean
            row[column], summary = summarise(pd.DataFrame(by_seed))
            numbers.append({"case": case, "figure": column, "seeds": len(by_seed), **summary})
        rows.append(row)
    note = f"{entry['note']} {_seeds_note(seeds_of(entry, plan.config))}".strip()
    return Table(name, entry["title"], pd.DataFrame(rows).fillna(""), note, pd.DataFrame(numbers))


def _seeds_note(seeds: range) -> str:
    if len(seeds) == 1:
        return f"One run, with the seed {seeds.start}."
    return f"Over {len(seeds)} seeds from {seeds.start}, with 95% intervals."


def _summarise_mean(by_seed: pd.DataFrame) -> tuple[str, dict[str, float]]:
    mean = by_seed.value.mean()
    half_width = by_seed.value.sem() * stdtrit(max(len(by_seed) - 1, 1), 0.975)
    text = with_interval(mean, half_width, int(by_seed.digits.iloc[0]))
    return text, {"estimate": mean, "low": mean - half_width, "high": mean + half_width}


def _summarise_share(by_seed: pd.DataFrame) -> tuple[str, dict[str, float]]:
    hits, total = by_seed.hits.sum(), by_seed.total.sum()
    if total == 0:
        return "", {"hits": 0, "total": 0}
    summary = {"estimate": hits / total, "hits": hits, "total": total}
    counted = by_seed[by_seed.total > 0]
    if len(counted) == 1:
        return f"{hits:,} of {total:,}", summary
    low, high = share_interval(counted.hits.to_numpy(), counted.total.to_numpy())
    text = f"{hits / total:.1%} ({np.floor(100 * low):.0f} to {np.ceil(100 * high):.0f})"
    return text, summary | {"low": low, "high": high}


def share_interval(hits: np.ndarray, totals: np.ndarray) -> tuple[float, float]:
    """Return a 95% interval for a share that is pooled over seeds.

    The cases of one seed fail together, as when one wrong edge spoils many effects. So this is
    Wilson's interval at the effective size r (1 - r) / v, where r is the pooled share and

        v = k / (k - 1) * sum((hits - r * totals)^2) / sum(totals)^2

    is the variance of a ratio over k clusters. The size is at most the count itself, and the
    quantile is Student's, with k - 1 degrees of freedom.
    """
    seeds, size = len(totals), totals.sum()
    share = hits.sum() / size
    variance = seeds / (seeds - 1) * np.sum((hits - share * totals) ** 2) / size**2
    if variance > 0:
        size = min(size, share * (1 - share) / variance)
    pull = stdtrit(seeds - 1, 0.975) ** 2 / size
    centre = (share + pull / 2) / (1 + pull)
    half_width = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return max(centre - half_width, 0.0), min(centre + half_width, 1.0)
