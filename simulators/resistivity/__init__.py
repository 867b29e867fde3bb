"""Ground with stakes in it, and what goes wrong with them."""

from simulators.resistivity._faults import Faults
from simulators.resistivity._site import Site
from simulators.resistivity._stakes import Response, Stakes

__all__ = ["Faults", "Response", "Site", "Stakes"]
