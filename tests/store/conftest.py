import pytest

import bondline
from store.cubes import long_study_file


@pytest.fixture(scope="session")
def long_study(tmp_path_factory):
    """A study file, and its cube as computed in memory."""
    path = long_study_file(tmp_path_factory.mktemp("long") / "study.toml")
    return path, bondline.sweep(path).compute()
