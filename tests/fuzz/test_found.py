"""Inputs that once raised something other than a reader's own refusal."""

import pytest

from drivers import UnreadableError
from drivers.formats import read_any
from drivers.instruments.dataq._codec import describe
from tests import meter_samples as samples
from tests.fuzz import seeds


def test_an_absurd_spacing_is_refused():
    with pytest.raises(UnreadableError, match=r"line 2: no electrodes stand .* m apart"):
        read_any(seeds.STANDARD_ARRAY.replace("2.0", "1e-320").encode())


@pytest.mark.parametrize("kind", [samples.lippmann, samples.prosys2_blanks])
def test_a_line_with_only_a_page_break_is_empty(kind):
    assert len(read_any(samples.saved(kind) + b"\f").readings.abmn) == len(samples.ROWS)


def test_a_firmware_version_of_noise_is_left_out():
    assert describe("4108", "9" * 400, "7") == "DATAQ DI-4108, serial 7"
