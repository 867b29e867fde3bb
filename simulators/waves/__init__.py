"""Records with real wave physics: 2-D acoustic finite differences."""

from simulators.waves._medium import Medium, bytes_needed
from simulators.waves._shot import ricker, shoot

__all__ = ["Medium", "bytes_needed", "ricker", "shoot"]
