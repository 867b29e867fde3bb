"""The shots in use, corrected, as SEG-Y."""

from __future__ import annotations

from dataclasses import replace

from acquire._errors import UsageError
from acquire.analysis import State
from acquire.outputs.exports._picks import shots_left_out, trigger_error_s
from drivers import UnreadableError
from drivers.formats.records import PlacedGather, encode_segy

_HEADING = (
    "SPREADWATCH EXPORT. THE BEST RECORD, OR THE STACK, OF EACH SHOT POINT.",
    "TRIGGER ERRORS ARE TAKEN OFF. THE FIRST SAMPLE IS AT THE BLOW.",
    "POSITIONS ARE CORRECTED, IN CM: SOURCE AT 73, 77, 45; GROUP AT 81, 85, 41.",
)


def export_segy(state: State) -> tuple[bytes, list[str]]:
    """With the same corrections as the picks that have their trigger errors taken off."""
    shots, files = [], []
    for point in state.seismic.points:
        if (shot := point.shot).traces:
            try:
                gather = shot.traces.load()
            except UnreadableError as error:
                raise UsageError(f"Cannot export: {shot.file} {error}.") from error
            gather = replace(gather, start_s=gather.start_s - trigger_error_s(point))
            shots.append(PlacedGather(gather, shot.source, shot.receivers))
            files.append(shot.file)
    if not shots:
        raise UsageError("The session has no records with known positions to export.")
    try:
        data = encode_segy(shots, _HEADING)
    except ImportError as error:
        raise UsageError("SEG-Y needs ObsPy. Install Spreadwatch with its `segy` extra.") from error
    except ValueError as error:
        raise UsageError(f"Cannot export: {error}.") from error
    return data, [f"Its records, from 1, are {', '.join(files)}.", *shots_left_out(state)]
