"""The files of resistivity meters, and of the programs that invert them."""

from drivers.formats.meters._contacts import without_unlaid
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._kinds import BINARY, TEXT
from drivers.formats.meters._sequence_file import read_sequence

__all__ = ["BINARY", "TEXT", "MeterFile", "read_sequence", "without_unlaid"]
