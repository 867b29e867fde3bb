"""A recorded day played again, and training on it."""

from acquire.training._classroom import Student
from acquire.training._planting import planted
from acquire.training._player import FASTEST, SLOWEST, Player
from acquire.training._questions import positions_first
from acquire.training._recording import Recording, open_recording

__all__ = [
    "FASTEST", "SLOWEST", "Player", "Recording", "Student", "open_recording", "planted",
    "positions_first",
]  # fmt: skip
