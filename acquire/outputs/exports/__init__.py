"""Picks, readings, stations, sections and whole sessions, as files for other programs."""

from acquire.outputs.exports._archive import blocks_of, session_files, zipped
from acquire.outputs.exports._geometry import export_geometry
from acquire.outputs.exports._picks import PICK_FORMATS, export_picks
from acquire.outputs.exports._readings import (
    READING_FORMATS,
    VirtualChoice,
    export_readings,
    export_table,
)
from acquire.outputs.exports._records import export_segy
from acquire.outputs.exports._sections import SECTION_FORMATS, as_json, in_words, table_csv
from acquire.outputs.exports._stations import export_stations

__all__ = [
    "PICK_FORMATS", "READING_FORMATS", "SECTION_FORMATS", "VirtualChoice", "as_json", "blocks_of",
    "export_geometry", "export_picks", "export_readings", "export_segy", "export_stations",
    "export_table", "in_words", "session_files", "table_csv", "zipped",
]  # fmt: skip
