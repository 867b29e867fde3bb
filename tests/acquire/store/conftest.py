import sys

import pytest

from tests.acquire.store.nursery import nursery


@pytest.fixture(scope="session")
def daemons():
    if sys.platform != "linux":
        pytest.skip("these tests fork the daemon and set its limits, which needs Linux")
    with nursery() as started:
        yield started
