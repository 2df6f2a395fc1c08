import os
from pathlib import Path

import pytest

# The tests run side by side, so each keeps to one thread.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared(root):
    folder = root.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs ../shared, which holds data that the project may not distribute")
    return folder


def pytest_collection_modifyitems(items):
    # The longest test starts first, so that no worker is left waiting for it.
    items.sort(key=lambda item: item.path.name != "test_install.py")
