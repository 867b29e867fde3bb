import shutil
from contextlib import closing

import pytest

from tests.platforms.emulated import Pi, Windows


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    with closing(Windows(folder := tmp_path_factory.mktemp("windows"))) as machine:
        yield machine
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def arm(tmp_path_factory):
    yield Pi(folder := tmp_path_factory.mktemp("arm"))
    shutil.rmtree(folder)


@pytest.fixture(scope="session", params=["windows", "arm"])
def machine(request):
    return request.getfixturevalue(request.param)
