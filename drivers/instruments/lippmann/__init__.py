"""The Lippmann 4point light."""

from drivers.instruments.lippmann._codec import frequency
from drivers.instruments.lippmann._meter import LippmannMeter

__all__ = ["LippmannMeter", "frequency"]
