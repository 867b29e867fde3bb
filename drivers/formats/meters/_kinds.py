"""Each resistivity format's test and reader, those with the surest marks first."""

from __future__ import annotations

from collections.abc import Callable

from drivers.formats.meters import (
    _ares,
    _das1,
    _lippmann,
    _lund,
    _ohmpi,
    _plain,
    _prime,
    _r2,
    _res2dinv,
    _sqlite,
    _sting,
    _syscal,
    _terrameter,
    _terrameter_project,
    _udf,
)
from drivers.formats.meters._file import MeterFile

BINARY: list[tuple[Callable[[bytes], bool], Callable[[bytes], MeterFile]]] = [
    (_syscal.is_syscal_bin, _syscal.read_syscal_bin),
    (_sqlite.is_sqlite, _terrameter_project.read_terrameter_project),
]
TEXT: list[tuple[Callable[[str], bool], Callable[[str], MeterFile]]] = [
    (_syscal.is_syscal_text, _syscal.read_syscal_text),
    (_sting.is_sting, _sting.read_sting),
    (_lund.is_lund, _lund.read_lund),
    (_lippmann.is_lippmann, _lippmann.read_lippmann),
    (_ares.is_ares, _ares.read_ares),
    (_das1.is_das1, _das1.read_das1),
    (_prime.is_prime, _prime.read_prime),
    (_terrameter.is_terrameter, _terrameter.read_terrameter),
    (_ohmpi.is_ohmpi, _ohmpi.read_ohmpi),
    (_ohmpi.is_untitled_ohmpi, _ohmpi.read_untitled_ohmpi),
    (_ohmpi.is_ohmpi_check, _ohmpi.read_ohmpi_check),
    (_res2dinv.is_res2dinv, _res2dinv.read_res2dinv),
    (_udf.is_udf, _udf.read_udf),
    (_r2.is_r2, _r2.read_r2),
    (_plain.is_plain, _plain.read_plain),
]
