"""scikit-learn's own checks of an estimator."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.utils import estimator_checks

import hmrs

pytestmark = pytest.mark.filterwarnings("ignore")

EXCEPTIONS = {
    "check_dtype_object": "A cell that is no number raises ValueError, like all unusable input, "
    "and the check wants TypeError.",
}
NOT_WITH_LOGARITHMS = {"check_estimators_dtypes": "Its cast to integers makes zeros."}


@pytest.mark.parametrize("name", ["HMRS", "RefinedHMRS", "AdaptiveHMRS"])
def test_check_estimator(name, monkeypatch):
    model = getattr(hmrs, name)()
    expected = set(EXCEPTIONS)
    if name != "AdaptiveHMRS":
        expected |= set(NOT_WITH_LOGARITHMS)
        # scikit-learn's "positive" data start at 0, which has no logarithm.
        shifted = estimator_checks._enforce_estimator_tags_X

        def above_zero(*arguments, **keywords):
            tables = shifted(*arguments, **keywords)
            return tuple(X + 0.5 for X in tables) if isinstance(tables, tuple) else tables + 0.5

        monkeypatch.setattr(estimator_checks, "_enforce_estimator_tags_X", above_zero)
    results = estimator_checks.check_estimator(model, on_fail=None)
    failed = {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}
    assert len(results) >= 35
    assert set(failed) == expected, failed


def test_anndata_and_sparse_tables_give_the_dense_graph():
    anndata = pytest.importorskip("anndata")
    X = hmrs.simulate(4, 2, 200, 1).X
    expected = hmrs.HMRS().fit(X).adjacency_
    assert expected.any()
    cells = anndata.AnnData(sparse.csr_matrix(X), var=pd.DataFrame(index=list("abcd")))
    for table in (sparse.csc_array(X), cells):
        model = hmrs.HMRS().fit(table)
        np.testing.assert_allclose(model.adjacency_, expected)
    assert model.variable_names_ == list("abcd")
