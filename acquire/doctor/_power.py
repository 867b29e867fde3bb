"""A Raspberry Pi's supply and temperature, as its firmware reports them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from acquire.doctor._results import Result
from acquire.doctor._tools import output_of, text_of

_UNDER_VOLTAGE, _SLOWED = 0b0001, 0b1110  # slowed: capped, throttled, or at the soft heat limit
_SINCE_BOOT = 16  # the same flags, this many bits up
_SUPPLY = "Charge or change the battery, use a short, thick lead, and unplug spare USB devices."
_COOLING = "Put it in the shade, and open its box or give it a fan."


def check_power(sys: Path = Path("/sys")) -> Iterator[Result]:
    if answer := re.fullmatch(r"throttled=0x([0-9a-f]+)", output_of("vcgencmd", "get_throttled")):
        yield from _judged(int(answer[1], 16))
        return
    # The kernel's own get_throttled file is deprecated, and reading it can log a warning.
    alarms = {
        text_of(sensor / "in0_lcrit_alarm")
        for sensor in sys.glob("class/hwmon/*")
        if text_of(sensor / "name") == "rpi_volt"
    }
    how = "Install vcgencmd, and join its group: sudo usermod -aG video $USER"
    if "1" in alarms:
        yield from _judged(_UNDER_VOLTAGE)
    elif "0" in alarms:
        yield Result("good", "The supply voltage is high enough now.")
        yield Result("unchecked", "Earlier dips and throttling cannot be read.", how)
    elif "Raspberry Pi" in text_of(sys / "firmware/devicetree/base/model"):
        yield Result("unchecked", "Under-voltage and throttling cannot be read.", how)
    else:
        yield Result("unchecked", "Under-voltage and throttling are read on a Raspberry Pi only.")


def _judged(flags: int) -> Iterator[Result]:
    earlier = flags >> _SINCE_BOOT
    if flags & _UNDER_VOLTAGE:
        yield Result("fix", "The supply voltage is too low, which can damage the card.", _SUPPLY)
    elif earlier & _UNDER_VOLTAGE:
        action = f"{_SUPPLY} Then restart, which clears this."
        yield Result("fix", "The supply voltage has been too low since the last start.", action)
    # A low supply slows it too, and then cooling would not help.
    if flags & _SLOWED and not flags & _UNDER_VOLTAGE:
        yield Result("fix", "The processor is too hot, and has been slowed.", _COOLING)
    elif earlier & _SLOWED and not (flags | earlier) & _UNDER_VOLTAGE:
        yield Result("watch", "The processor has been too hot since the last start.", _COOLING)
    if not (flags | earlier) & (_UNDER_VOLTAGE | _SLOWED):
        yield Result("good", "No under-voltage or throttling since the last start.")
