"""A plain table of a, b, m, n and resistance, with any of the columns that may go with them."""

from __future__ import annotations

import numpy as np

from drivers.formats._remarks import Remark, doubt
from drivers.formats._text import Row
from drivers.formats.meters._electrodes import electrode_numbers
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import finished, required_header
from drivers.formats.meters._quantities import lag_rad, loop_ohm, moments_s, ratio
from drivers.formats.meters._sheet import Sheet, find_header, sheet_under
from qc import Floats, Ints
from qc.resistivity import Readings

ELECTRODES = ("a|c1", "b|c2", "m|p1", "n|p2")
RESISTANCE = "r|res|resist|resistance|ohm|v/i|u/i"
VOLTAGE = "u|v|vmn|vp|voltage"
CURRENT = "i|iab|current"
RESISTIVITY = "rhoa|ra|appres|apparentresistivity|resistivity"
_ERROR, _IP, _PHASE = "err|error|std|rstd|scatter|sigma", "ip|chargeability", "phi|phia|phase"
_MAY_MATTER = (
    r"(is)?(flag|use|keep|active|reject|exclude|ignore|bad|skip|status|quality|overload)(e?d|s)?"
    r"|sign|polarity|reversed|scale|factor|gain|multiplier|units?|ip\d+|m\d+|charg.*|pfe|imag.*"
)


def is_plain(text: str) -> bool:
    found = find_header(text, *ELECTRODES, f"{RESISTANCE}|{VOLTAGE}|{RESISTIVITY}|rho")
    return found is not None


def read_plain(text: str) -> MeterFile:
    return read_table(text, "plain table", *required_header(text, *ELECTRODES))


def read_table(text: str, format_name: str, header: Row, separator: str) -> MeterFile:
    sheet, cut_short = finished(sheet_under(text.split("\n"), header, separator), text)
    if separator == " ":
        sheet.require_width(len(header.cells))
    if sheet.has(RESISTANCE):
        ohm = sheet.values(RESISTANCE)
    elif sheet.has(VOLTAGE, CURRENT):
        ohm = ratio(sheet.values(VOLTAGE), sheet.values(CURRENT))
    else:
        raise header.error(
            "there is no column titled r or resistance, nor both voltage and current. "
            "A resistivity cannot be turned into a resistance without positions"
        )
    assumed = [] if sheet.has(RESISTANCE) else [(VOLTAGE, "volts"), (CURRENT, "amperes")]
    for pattern, unit in [*assumed, (_IP, "mV/V"), (_PHASE, "mrad")]:
        if sheet.has(pattern) and not sheet.unit(pattern):
            title = sheet.title(sheet.columns(pattern)[0])
            sheet.remarks.append(Remark(f"gives no unit for {title}, which is taken as {unit}"))
    readings = titled_readings(sheet, electrode_numbers(sheet, ELECTRODES), ohm)
    return MeterFile(format_name, readings, cut_short=cut_short, remarks=sheet.said())


def titled_readings(sheet: Sheet, abmn: Ints, ohm: Floats) -> Readings:
    """With whatever else the titles offer."""

    def given(pattern: str, unit: str = "") -> Floats:
        is_strict = pattern in (CURRENT, VOLTAGE) and sheet.has(pattern)
        values = (sheet.values if is_strict else sheet.extras)(pattern, unit)
        # Programs fill an unused column with zeros.
        return values if values.any() else np.full(len(values), np.nan)

    current_a, written_ohm = given(CURRENT), given("rab|loop")
    is_open = (sheet.extras(CURRENT) == 0) & ~(np.abs(ohm) > 0)
    error, valid = given(_ERROR), sheet.extras("valid")
    if (valid == 0).all():
        sheet.remarks.append(Remark("has 0 under 'valid' in every row, which is taken as unset"))
    else:
        ohm = np.where(valid == 0, np.nan, ohm)
    ip = given(_IP, "mv/v") if sheet.has(_IP) else lag_rad(given(_PHASE, "mrad"))
    _name_the_unused(sheet)
    stamps = sheet.texts("date"), sheet.texts("time|datetime|timestamp")
    return Readings.of(
        abmn,
        ohm,
        current_a=current_a,
        voltage_v=given(VOLTAGE),
        scatter=np.abs(ratio(error, ohm) if "ohm" in sheet.unit(_ERROR) else error),
        loop_ohm=np.where(written_ohm > 0, written_ohm, loop_ohm(given("vab"), current_a)),
        chargeability=ip,
        refused=is_open,
        moment_s=moments_s([" ".join(cells) for cells in zip(*stamps, strict=True)]),
    )


def _name_the_unused(sheet: Sheet) -> None:
    """Those that could change the result, going by their titles."""
    twice = [c for title in (*ELECTRODES, RESISTANCE, _IP) for c in sheet.columns(title)[1:]]
    for column in [*twice, *(c for c in sheet.columns(_MAY_MATTER) if c not in sheet.columns(_IP))]:
        if any(cell.strip(" 0.,") for cell in sheet.texts(column)):
            title = sheet.title(column)[:30]
            sheet.remarks.append(doubt(f"has a column {title!r} that is not understood or used"))
