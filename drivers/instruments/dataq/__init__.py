"""The DATAQ DI-2108 and DI-4108 digitisers, used as a seismograph."""

from drivers.instruments.dataq._codec import Recording
from drivers.instruments.dataq._seismograph import DataqSeismograph

__all__ = ["DataqSeismograph", "Recording"]
