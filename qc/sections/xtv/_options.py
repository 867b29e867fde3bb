"""The survey file's [section.xtv], and the rules that it comes to."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Literal


@dataclass(frozen=True)
class Rules:
    """The options of `XtvOptions`, with none left open. The defaults are the gradient preset."""

    dix: bool = True
    intercept: bool = True
    least_velocity_ratio: float = 1.15
    least_velocity_increase_m_s: float = 0.0
    adjacent_intercepts: bool = True
    overlying_step_percent: float = 100.0
    current_step_percent: float = 0.0
    prefer_measured_top: bool = True
    suppress_artefacts: bool = False
    through_origin: bool = True


_PRESETS = {"gradient": Rules(), "layer": Rules(least_velocity_ratio=1.01)}


@dataclass(frozen=True)
class XtvOptions:
    """None leaves an option to the preset."""

    preset: Literal["gradient", "layer"] = "gradient"
    dix: bool | None = None
    intercept: bool | None = None
    least_velocity_ratio: float | None = None  # between two triples, for the intercept method
    least_velocity_increase_m_s: float | None = None  # likewise
    adjacent_intercepts: bool | None = None
    # A layer under an intercept layer gets that layer's velocity, moved by these shares of the
    # way to the last triple's apparent velocity and to its own. Giving one makes the other 0.
    overlying_step_percent: float | None = None
    current_step_percent: float | None = None
    prefer_measured_top: bool | None = None  # step from the last triple but one instead
    suppress_artefacts: bool | None = None  # leave out times that look like reflections
    through_origin: bool | None = None  # zero offset counts as a pick at zero time
    # The rest bear only on the model that tomography starts from.
    start_uses_options: bool = True  # or else the gradient preset
    start_allows_xtv: bool = True  # or else the gradient method alone
    start_layered: bool = False  # the layer preset, whatever else is set
    start_interpolated: bool = False  # steps in velocity become ramps

    def __post_init__(self) -> None:
        if self.preset not in _PRESETS:
            raise ValueError(f'preset must be "gradient" or "layer", not {self.preset!r}')
        rules = self.rules()
        if not 1 <= rules.least_velocity_ratio < math.inf:
            raise ValueError("least_velocity_ratio must be 1 or more")
        if not 0 <= rules.least_velocity_increase_m_s < math.inf:
            raise ValueError("least_velocity_increase_m_s must be 0 or more")
        steps = rules.overlying_step_percent, rules.current_step_percent
        if not (min(steps) >= 0 and sum(steps) <= 100):
            raise ValueError(
                "overlying_step_percent and current_step_percent must be 0 or more, "
                "and 100 at most together"
            )

    def rules(self) -> Rules:
        named = {field.name: getattr(self, field.name) for field in fields(Rules)}
        given = {name: value for name, value in named.items() if value is not None}
        if self.current_step_percent:
            given.setdefault("overlying_step_percent", 0.0)
        return replace(_PRESETS[self.preset], **given)

    def starting_rules(self) -> Rules:
        rules = self.rules() if self.start_uses_options else _PRESETS["gradient"]
        if not self.start_allows_xtv:
            return replace(rules, dix=False, intercept=False)
        return _PRESETS["layer"] if self.start_layered else rules
