from pathlib import Path

import pytest

import rubberfit as rf

OUTSIDE_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def outside_data():
    """The folder of other people's measurements, which the project does not ship."""
    if not OUTSIDE_DATA.is_dir():
        pytest.skip("needs other people's data in ../shared/data, which is absent")
    return OUTSIDE_DATA


@pytest.fixture(scope="session")
def treloar():
    return rf.datasets.treloar()
