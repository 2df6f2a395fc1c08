"""What a method is given: the table as measured, or what a careful user would make of it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hmrs.simulation import Dataset

from .series import detrended, interpolated

# Up to this fraction of rows may be dropped for their gaps, by a common rule of thumb. Beyond it,
# the gaps are filled.
_FEW_ROWS = 0.05
# What a variant keeps from a method that takes it.
_WITHHELD = {
    "pooled": ("conditions", "batches"),
    "untargeted": ("targets",),
    "untimed": ("time", "units"),
}


@dataclass
class Offer:
    """The arguments of a fit. `columns` are the data set's columns that `X` holds."""

    X: np.ndarray
    columns: np.ndarray
    roles: dict[str, np.ndarray]
    keywords: dict[str, Any] = field(default_factory=dict)
    steps: list[str] = field(default_factory=list)

    @property
    def signed(self) -> np.ndarray:
        return np.asarray((self.X < 0).any(axis=0))

    @property
    def zeros(self) -> np.ndarray:
        return (self.X == 0) & ~self.signed

    def drop_rows(self, unwanted: np.ndarray, step: str) -> None:
        if unwanted.any():
            self.X = self.X[~unwanted]
            self.roles = {name: values[~unwanted] for name, values in self.roles.items()}
            self.steps.append(step)

    def drop_columns(self, unwanted: np.ndarray, step: str) -> None:
        if unwanted.any():
            self.X, self.columns = self.X[:, ~unwanted], self.columns[~unwanted]
            self.steps.append(step)

    def fill(self, cells: np.ndarray, values: np.ndarray, step: str) -> None:
        self.X = np.where(cells, values, self.X)
        self.steps.append(step)

    def why_empty(self) -> str:
        missing = "columns" if self.X.shape[1] == 0 else "rows"
        steps = f" after this: {'; '.join(self.steps)}" if self.steps else ""
        remedy = (
            "List what the method can take as measured in bench.takes, such as [signed, zeros]."
        )
        return f"The table has no {missing}{steps}. {remedy}"

    def restore(self, record: dict[str, Any], p: int) -> dict[str, Any]:
        """Renumber a fit's graph for all `p` columns. One that was left out has no edges."""
        if record["status"] != "ok" or len(self.columns) == p:
            return record
        place = self.columns.tolist()
        renumbered = {
            key: [[place[cause], place[effect], *rest] for cause, effect, *rest in record[key]]
            for key in ("edges", "decided", "lagged_edges", "edge_scores", "edge_probabilities")
            if key in record
        }
        lowest = min((score for _, _, score in record.get("edge_scores", [])), default=0)
        if lowest < 0:
            # An entry that is not listed is 0, which here would outrank others.
            is_given = np.isin(np.arange(p), place)
            left_out = np.argwhere(~np.outer(is_given, is_given) & ~np.eye(p, dtype=bool))
            renumbered["edge_scores"] += [[*pair, 2 * lowest] for pair in left_out.tolist()]
        return record | renumbered | {"p": p, "order": None}


def prepare(data: Dataset, takes: Collection[str], variants: Collection[str]) -> Offer:
    """Treat whatever the method does not take, and apply its variants."""
    offer = Offer(data.X, np.arange(data.X.shape[1]), data.roles)
    if data.sizes is not None and "sizes" not in takes:
        scaled = data.X / data.sizes[:, None] * np.median(data.sizes)
        offer.fill(~offer.signed, scaled, "rows scaled to the median size")
    # The released code's draws can overflow. Nothing mends that, so the method may refuse them.
    if not np.isinf(data.X).any():
        _mend(offer, takes, variants)
    on_logs = "log" in variants or "log1p" in variants
    if offer.X.size == 0:
        return offer
    if "normalised" in variants:
        _normalise(offer)
    if on_logs:
        logarithm = np.log if "log" in variants else np.log1p
        with np.errstate(divide="ignore"):
            offer.X = logarithm(offer.X, out=offer.X.copy(), where=~offer.signed)
    if "centred" in variants and "conditions" in offer.roles:
        _centre(offer, by_ratio=~offer.signed & (not on_logs))
    if "detrended" in variants and "time" in offer.roles:
        _detrend(offer, by_ratio=~offer.signed & ~offer.zeros.any(axis=0) & (not on_logs))
    offer.X = np.ascontiguousarray(offer.X)
    withheld = {role for variant in variants for role in _WITHHELD.get(variant, ())}
    offer.keywords = _keywords(offer, data.targets, set(takes) - withheld)
    if data.kinds and "kinds" in takes:
        named = enumerate(offer.columns.tolist())
        offer.keywords["kinds"] = {place: data.kinds[j] for place, j in named if j in data.kinds}
    return offer


def _keywords(
    offer: Offer, targets: dict[int, list[int]] | None, wanted: set[str]
) -> dict[str, Any]:
    keywords: dict[str, Any] = {role: offer.roles[role] for role in offer.roles if role in wanted}
    if "targets" in wanted and "conditions" in keywords and targets is not None:
        keywords["targets"] = {
            label: np.flatnonzero(np.isin(offer.columns, nodes)).tolist()
            for label, nodes in targets.items()
            if label in keywords["conditions"]
        }
    if "batches" in keywords:
        keywords["conditions"] = np.column_stack([keywords["conditions"], keywords.pop("batches")])
    return keywords


def _mend(offer: Offer, takes: Collection[str], variants: Collection[str]) -> None:
    if "signed" not in takes:
        offer.drop_columns(offer.signed, "signed columns dropped")
    if "dropped" in variants:
        unusable = np.isnan(offer.X) | offer.zeros
        offer.drop_rows(unusable.any(axis=1), "rows with a zero or a gap dropped")
    if not len(offer.X):
        return
    wants_complete = "gaps" not in takes or "detrended" in variants
    gaps = np.isnan(offer.X)
    if "time" in offer.roles and wants_complete and gaps.any():
        filled = interpolated(offer.X, offer.roles["time"], offer.roles.get("units"))
        offer.fill(gaps, filled, "gaps interpolated")
    incomplete = np.isnan(offer.X).any(axis=1)
    if "gaps" not in takes and incomplete.mean() <= _FEW_ROWS:
        offer.drop_rows(incomplete, "incomplete rows dropped")
    varies = np.fmin.reduce(offer.X) < np.fmax.reduce(offer.X)
    offer.drop_columns(~varies, "constant columns dropped")
    gaps = np.isnan(offer.X)
    if "gaps" not in takes and gaps.any():
        offer.fill(gaps, np.nanmedian(offer.X, axis=0), "gaps filled with the median")
    keeps_zeros = "log1p" in variants or ("zeros" in takes and "log" not in variants)
    if not keeps_zeros and offer.zeros.any():
        smallest = offer.X.min(axis=0, where=offer.X > 0, initial=np.inf)
        offer.fill(offer.zeros, smallest / 2, "zeros raised to half the smallest value")


def _normalise(offer: Offer) -> None:
    """Divide each row by the geometric mean of its positive amounts. Signed columns stay."""
    is_amount = (offer.X > 0) & ~offer.signed
    logs = np.log(offer.X, out=np.zeros(offer.X.shape), where=is_amount)
    sizes = np.exp(logs.sum(axis=1) / np.maximum(is_amount.sum(axis=1), 1))
    offer.fill(is_amount, offer.X / sizes[:, None], "rows divided by their geometric mean")


def _centre(offer: Offer, by_ratio: np.ndarray) -> None:
    """Give every condition one mean. Raw amounts are rescaled, which keeps them positive."""
    X = offer.X.copy()
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.ma.masked_invalid(np.where(by_ratio, np.log(X), X))
    for label in np.unique(offer.roles["conditions"]):
        rows = offer.roles["conditions"] == label
        shift = (values[rows].mean(axis=0) - values.mean(axis=0)).filled(0)
        X[rows] = X[rows] / np.exp(shift * by_ratio) - shift * ~by_ratio
    offer.X = X
    offer.steps.append("centred within conditions")


def _detrend(offer: Offer, by_ratio: np.ndarray) -> None:
    """Positive amounts are treated on their logs, which keeps them positive."""
    values = np.log(offer.X, out=offer.X.astype(float), where=by_ratio)
    rest = detrended(values, offer.roles["time"], offer.roles.get("units")) + values.mean(axis=0)
    offer.X = np.exp(rest, out=rest, where=by_ratio)
    offer.steps.append("trends and seasons removed")
