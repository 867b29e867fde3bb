"""BGS PRIME: .dat files, which hold no coordinates."""

from __future__ import annotations

import re

import numpy as np

from drivers.formats._remarks import Remark
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import announced_count, finished, required_header
from drivers.formats.meters._quantities import moments_s, ratio
from drivers.formats.meters._sheet import HEAD_CHARACTERS, sheet_under
from qc import counted
from qc.resistivity import Readings

_ELECTRODES = ("ptc1no", "ptc2no", "ptp1no", "ptp2no")


def is_prime(text: str) -> bool:
    return re.search(r'(?mi)^[ "]*(# Prime:|pt_line_number:)', text[:HEAD_CHARACTERS]) is not None


def read_prime(text: str) -> MeterFile:
    table = sheet_under(text.split("\n"), *required_header(text, *_ELECTRODES))
    announced = announced_count(text[:HEAD_CHARACTERS], "set_no_of_meas:")
    sheet, cut_short = finished(table, text, announced)
    voltage_v = sheet.extras("ptmeasvoltagemean", "mv")
    current_a = sheet.extras("ptmeascurrentmag", "ma")
    codes = [code.strip() for code in sheet.texts("pterrorcode")]
    if flagged := [code for code in codes if code.lower().strip("0x")]:
        code = f"such as {flagged[0][:20]}, on {counted(len(flagged), 'reading')}"
        sheet.remarks.append(Remark(f"has error codes of unknown meaning, {code}"))
    readings = Readings.of(
        electrode_numbers(sheet, _ELECTRODES),
        sheet.values("ptcalcres"),
        voltage_v=voltage_v,
        current_a=current_a,
        scatter=np.abs(sheet.extras("ptcalcreserror", "tenths %")),
        loop_ohm=sheet.extras("ptmeascontactresistance"),
        chargeability=-np.arctan(ratio(sheet.extras("ptmeasquadmean", "mv"), voltage_v)),
        refused=current_a == 0,
        moment_s=moments_s(sheet.texts("pttime")),
    )
    return MeterFile("BGS PRIME", readings, cut_short=cut_short, remarks=sheet.said())
