import io
from datetime import UTC, datetime

import numpy as np
import pytest

from drivers.formats import read_seg2
from drivers.formats.records import as_seg2
from qc.seismic import Gather
from tests.seismic import at, line


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("interval_s", [0.000125, 8571 / 60e6])
def test_obspy_and_we_read_what_was_written(interval_s):
    obspy = pytest.importorskip("obspy")
    samples = np.random.default_rng(0).normal(size=(8, 300)).astype("f4")
    when = datetime(2026, 3, 4, 5, 6, 7, tzinfo=UTC)
    gather = Gather(samples, interval_s, -0.02)
    data = as_seg2(gather, at(-2.5), line(8), 12, stack=3, instrument="DI-4108", acquired=when)

    theirs, ours = obspy.read(io.BytesIO(data), "SEG2"), read_seg2(data)
    stats = theirs[0].stats
    assert np.array_equal([trace.data for trace in theirs], samples)
    assert (stats.starttime, stats.seg2.INSTRUMENT) == (obspy.UTCDateTime(when), "DI-4108")
    assert stats.delta == pytest.approx(interval_s, rel=1e-8)
    assert (ours.stack, ours.number, ours.gather.start_s, ours.source[0]) == (3, 12, -0.02, -2.5)
    assert np.array_equal(ours.receivers, line(8))
