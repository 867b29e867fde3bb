"""The letters of the Lippmann 4point light, and the little that is known of its replies."""

from __future__ import annotations

import re

ON, OFF, MEASURE, BATTERY, VERSION = b"S", b"T", b"M", b"O", b"v"

_FREQUENCIES_HZ = (0.26, 0.52, 1.04, 2.08, 4.16, 8.33, 12.5, 25.0)  # from a
_CURRENTS_A = (1e-6, 1e-5, 1e-4, 0.001, 0.005, 0.015, 0.05, 0.1)  # from m
_NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+))"


def frequency(wanted_hz: float) -> bytes:
    if wanted_hz not in _FREQUENCIES_HZ:
        choices = ", ".join(f"{hz:g}" for hz in _FREQUENCIES_HZ)
        raise ValueError(f"The Lippmann has no {wanted_hz:g} Hz: choose one of {choices}.")
    return bytes([ord("a") + _FREQUENCIES_HZ.index(wanted_hz)])


def current(most_a: float) -> tuple[bytes, float]:
    """The letter for the largest current within the limit, and that current."""
    allowed = [step_a for step_a in _CURRENTS_A if step_a <= most_a * (1 + 1e-9)]
    if not allowed:
        raise ValueError("The Lippmann cannot drive less than 0.001 mA.")
    return bytes([ord("m") + len(allowed) - 1]), allowed[-1]


def battery_v(line: str) -> float | None:
    match = re.fullmatch(f"O? *{_NUMBER}", line)
    return float(match[1]) if match else None


def potential_v(line: str) -> complex | None:
    """In phase, and in quadrature."""
    match = re.fullmatch(f"M? *{_NUMBER} +{_NUMBER}", line)
    return complex(float(match[1]), float(match[2])) / 1e3 if match else None


def is_complaint(line: str) -> bool:
    """Its error replies are unknown. Noise leaves the numbers in a line, and makes no words."""
    return re.fullmatch(r"[A-Za-z ]{4,}[ -~]*", line) is not None and "." not in line.rstrip(".")


def version(line: str) -> str:
    return line.removeprefix("v").strip()[:40] if line.isascii() and line.isprintable() else ""
