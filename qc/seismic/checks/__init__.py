"""Each module measures one kind of fault, and words its findings."""

from qc.seismic.checks._blows import blow_lag_s, stack_blows
from qc.seismic.checks._cables import SUPPLY_GEOMETRY, Miswiring, cable_finding
from qc.seismic.checks._channels import (
    CLIPPED,
    DEAD,
    FAINT,
    HUM,
    NOISY,
    REVERSED,
    Examined,
    Symptoms,
    channel_findings,
)
from qc.seismic.checks._locate import Located
from qc.seismic.checks._measuring import Measuring
from qc.seismic.checks._other_line import other_line
from qc.seismic.checks._position import Placing, judge_positions
from qc.seismic.checks._reciprocity import Reciprocals, time_at
from qc.seismic.checks._signal import cut_short, faint_shot, is_faint, short_record, weak_source
from qc.seismic.checks._timing import Timing, Verdict, judge_timing
from qc.seismic.checks._trigger_words import doubts, milliseconds, shared_faults, trigger_error

__all__ = [
    "CLIPPED", "DEAD", "FAINT", "HUM", "NOISY", "REVERSED", "SUPPLY_GEOMETRY", "Examined",
    "Located", "Measuring", "Miswiring", "Placing", "Reciprocals", "Symptoms", "Timing", "Verdict",
    "blow_lag_s", "cable_finding", "channel_findings", "cut_short", "doubts", "faint_shot",
    "is_faint", "judge_positions", "judge_timing", "milliseconds", "other_line", "shared_faults",
    "short_record", "stack_blows", "time_at", "trigger_error", "weak_source",
]  # fmt: skip
