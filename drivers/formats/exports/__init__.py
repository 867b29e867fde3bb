"""Readings for inversion programs, and sequences for meters."""

from drivers.formats.exports._readings import (
    format_r2,
    format_res2dinv,
    format_res3dinv,
    format_udf,
    format_vtk,
)
from drivers.formats.exports._sequences import (
    format_ohmpi_sequence,
    format_plain_sequence,
    format_sting_sequence,
    format_syscal_sequence,
)

__all__ = [
    "format_ohmpi_sequence", "format_plain_sequence", "format_r2", "format_res2dinv",
    "format_res3dinv", "format_sting_sequence", "format_syscal_sequence", "format_udf",
    "format_vtk",
]  # fmt: skip
