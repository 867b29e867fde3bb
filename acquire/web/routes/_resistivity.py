"""Looking at readings and the resistance field."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from acquire._json import Json
from acquire.analysis import State
from acquire.runtime import Broadcast
from acquire.settings import PlainLimits
from acquire.web._viewer import Viewer
from acquire.web.views.resistivity import (
    around_view,
    distance_view,
    electrodes_view,
    evidence_view,
    history_view,
    ip_view,
    limits_view,
    measured_view,
    offered_view,
    potential_view,
    progress_view,
    reciprocals_view,
    runs_view,
    sections_view,
    virtual_view,
    whole_view,
)
from qc.resistivity import MOST_ELECTRODES, ArrayName, Measured

_Electrode = Annotated[int, Query(ge=1, le=MOST_ELECTRODES)]


def resistivity_routes(broadcast: Broadcast) -> APIRouter:
    routes, viewer = APIRouter(prefix="/api/resistivity", tags=["Resistivity"]), Viewer(broadcast)

    @routes.get("")
    async def get_resistivity() -> Response:
        """Each electrode's state, the measured pseudosection, and the reciprocal errors."""
        return await viewer(_explained, _whole)

    @routes.get("/views")
    async def get_offered() -> Response:
        """The names of the page's resistivity views that have something to show."""
        return await viewer(offered_view)

    @routes.get("/electrodes")
    async def get_electrodes() -> Response:
        """Each electrode's place, contact and state: good, unchecked, watch, redo or off."""
        return await viewer(_explained, _electrodes)

    @routes.get("/history")
    async def get_history(electrode: _Electrode) -> Response:
        """An electrode's contact tests, and its readings' misfits, in the order measured."""
        return await viewer(_explained, _history, electrode)

    @routes.get("/measured")
    async def get_measured() -> Response:
        """The measured pseudosection alone, which needs no work of the field; or a `reason`."""
        return await viewer(_measured_or_why_not)

    @routes.get("/sections")
    async def get_sections(array: ArrayName = "wenner") -> Response:
        """The measured pseudosection with its residuals, and a virtual one on the same axes."""
        return await viewer(_explained, _of_readings, sections_view, array)

    @routes.get("/around")
    async def get_around(electrode: _Electrode, other: _Electrode | None = None) -> Response:
        """An electrode's readings in the pseudosection; with `other`, also as if swapped."""
        return await viewer(_explained, _of_readings, around_view, electrode, other)

    @routes.get("/virtual")
    async def get_virtual(
        array: ArrayName = "wenner",
        spacing_m: Annotated[float | None, Query(ge=0.001, le=1e5)] = None,
        azimuth_deg: Annotated[float | None, Query(ge=-360, le=360)] = None,
    ) -> Response:
        """A regular array read from the field. On an area, each `level` is a pseudo-depth slice."""
        return await viewer(_explained, _of_readings, virtual_view, array, spacing_m, azimuth_deg)

    @routes.get("/distance")
    async def get_distance() -> Response:
        """The pole-pole resistance times the distance, r R0, between pairs of electrodes."""
        return await viewer(_explained, _of_readings, distance_view)

    @routes.get("/potential")
    async def get_potential(electrode: Annotated[int, Query(ge=1)]) -> Response:
        """The potential on the ground for one amp in at one electrode: mise-a-la-masse."""
        return await viewer(_explained, _of_readings, potential_view, electrode)

    @routes.get("/reciprocals")
    async def get_reciprocals() -> Response:
        """How far each reading is from its reciprocal, and the error model."""
        return await viewer(_explained, _of_readings, reciprocals_view)

    @routes.get("/limits")
    async def get_limits(
        most_reciprocal_pct: Annotated[float | None, Query(gt=0, le=200)] = None,
        most_scatter_pct: Annotated[float | None, Query(gt=0, le=1000)] = None,
        least_voltage_mv: Annotated[float | None, Query(gt=0, le=1e6)] = None,
    ) -> Response:
        """What these limits would each remove. A `limits` correction sets them."""
        tried = PlainLimits(
            most_reciprocal_pct=most_reciprocal_pct,
            most_scatter_pct=most_scatter_pct,
            least_voltage_mv=least_voltage_mv,
        )
        return await viewer(_explained, _of_readings, limits_view, tried)

    @routes.get("/ip")
    async def get_ip() -> Response:
        """The chargeability's pseudosection, and a sample of the decays with those that grow."""
        return await viewer(_explained, _of_readings, ip_view)

    @routes.get("/progress")
    async def get_progress() -> Response:
        """What a driven meter has made, repeated and still to do; the order of files' readings."""
        return await viewer(progress_view)

    @routes.get("/evidence")
    async def get_evidence(kind: Annotated[str, Query(max_length=40)]) -> Response:
        """The readings behind the finding of this `kind`: the worst, and where they all lie."""
        return await viewer(_explained, _of_readings, evidence_view, kind)

    @routes.get("/runs")
    async def get_runs(file: str, take_outs: _Electrode | None = None) -> Response:
        """A file's readings against earlier ones; with `take_outs`, also as if turned round."""
        return await viewer(_explained, _runs, file, take_outs)

    return routes


def _measured_or_why_not(state: State) -> Json:
    """The first screen asks for it unbidden, so that there is none is no error."""
    try:
        return _explained(state, _of_readings, measured_view)
    except HTTPException as refusal:
        return {"reason": refusal.detail}


def _explained(state: State, view: Callable[..., Json], *arguments: Hashable) -> Json:
    try:
        return view(state, *arguments)
    except ValueError as error:
        raise HTTPException(422, f"This cannot be shown: {error}.") from error


def _measured(state: State) -> Measured:
    if state.resistivity.measured is None:
        raise HTTPException(404, "There are no resistivity readings yet.")
    return state.resistivity.measured


def _of_readings(state: State, view: Callable[..., Json], *arguments: Hashable) -> Json:
    return view(_measured(state), *arguments)


def _whole(state: State) -> Json:
    return whole_view(_measured(state), state.findings)


def _electrodes(state: State) -> Json:
    return electrodes_view(_measured(state), state.findings)


def _history(state: State, electrode: int) -> Json:
    return history_view(_measured(state), electrode, state.limits)


def _runs(state: State, file: str, take_outs: int | None) -> Json:
    return runs_view(state.runs, file, take_outs, state.limits)
