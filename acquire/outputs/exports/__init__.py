"""Picks, readings, stations, sections and whole sessions, as files for other programs."""

from acquire.outputs.exports._archive import zipped
from acquire.outputs.exports._picks import PICK_FORMATS, export_picks
from acquire.outputs.exports._readings import READING_FORMATS, VirtualChoice, export_readings
from acquire.outputs.exports._sections import SECTION_FORMATS, as_json, in_words, table_csv
from acquire.outputs.exports._stations import export_stations

__all__ = [
    "PICK_FORMATS", "READING_FORMATS", "SECTION_FORMATS", "VirtualChoice", "as_json",
    "export_picks", "export_readings", "export_stations", "in_words", "table_csv", "zipped",
]  # fmt: skip
