"""The table of the paper's Section 6, built from three files of a Kaggle download."""

from collections.abc import Iterable
from functools import reduce
from pathlib import Path

import pandas as pd

from ...datasets.public_data import checksum
from ...errors import Refusal

SOURCE = "https://www.kaggle.com/datasets/pacificrm/financial-sheets"
_KEY = "join_key"
# file -> column -> (the paper's name, its category in Appendix F)
_FILES = {
    "Balance_Sheet_final.csv": {
        "Total Assets": ("Total Assets", "Assets"),
        "Current assets": ("Current Assets", "Assets"),
        "Net block": ("Net Fixed Assets", "Assets"),
        "Inventory": ("Inventory", "Assets"),
        "Trade receivables": ("Accounts Receivable", "Assets"),
        "Cash Equivalents": ("Cash and Equivalents", "Assets"),
        "Debt": ("Total Debt", "Liabilities"),
        "Current liabilities": ("Current Liabilities", "Liabilities"),
        "Trade Payables": ("Accounts Payable", "Liabilities"),
        "Equity capital": ("Equity Capital", "Equity"),
        "Reserves": ("Reserves", "Equity"),
        "Market Capitalization": ("Market Capitalization", "Valuation"),
    },
    "Annual_P_L_1_final.csv": {
        "Sales": ("Sales", "Income"),
        "Operating profit": ("Operating Profit", "Income"),
        "EBIT": ("EBIT", "Income"),
        "Net profit": ("Net Profit", "Income"),
        "Interest": ("Interest Expense", "Expenses"),
        "Depreciation": ("Depreciation", "Expenses"),
    },
    "ratios_1_final.csv": {"Enterprise Value": ("Enterprise Value", "Valuation")},
}
CATEGORIES = dict(pair for columns in _FILES.values() for pair in columns.values())


def locate_files(data_dir: str | None) -> dict[str, str]:
    """Return the three files with their checksums, once they are known to give a table."""
    folders = [Path(data_dir, "financial"), Path(data_dir)] if data_dir else []
    for folder in folders:
        if all((folder / name).is_file() for name in _FILES):
            paths = [(folder / name).resolve() for name in _FILES]
            build_table(paths)
            return {str(path): checksum(path) for path in paths}
    raise Refusal(
        f"The financial study needs {', '.join(_FILES)}. Download them from {SOURCE}, put them "
        + (
            f"in {folders[0]}, and run again."
            if folders
            else "in DIR/financial, and set data_dir=DIR."
        )
    )


def build_table(paths: Iterable[Path]) -> tuple[pd.DataFrame, dict[str, int]]:
    """Return the table under the paper's names, and the count of rows after each step."""
    frames = {path.name: _read(path) for path in paths}
    joined = reduce(lambda left, right: left.join(right, how="inner"), frames.values())
    complete = joined.dropna()
    positive = complete[(complete > 0).all(axis=1)]
    if len(positive) < 2 * len(CATEGORIES):
        raise Refusal(f"Only {len(positive)} companies are usable. Download {SOURCE} again.")
    counts = {
        **{f"Read {name}": len(frame) for name, frame in frames.items()},
        f"Joined on {_KEY}": len(joined),
        "Without a missing value": len(complete),
        "With every value positive (a step that the paper does not mention)": len(positive),
    }
    return positive, counts


def _read(path: Path) -> pd.DataFrame:
    columns = _FILES[path.name]
    try:
        frame = pd.read_csv(path, usecols=[_KEY, *columns], index_col=_KEY)[list(columns)]
        if not frame.index.is_unique:
            raise ValueError(f"{_KEY} repeats")
        return frame.astype(float).set_axis([name for name, _ in columns.values()], axis=1)
    except ValueError as error:
        raise Refusal(f"{path} is not as expected ({error}). Download {SOURCE} again.") from None
