"""Looking at shots and the travel-time field."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Query, Response

from acquire.runtime import Broadcast
from acquire.web._viewer import Viewer
from acquire.web.views import (
    channel_view,
    curves_view,
    expected_view,
    field_map_view,
    field_view,
    fold_view,
    following_view,
    gather_view,
    pairs_view,
    picks_view,
    reciprocity_view,
    shots_view,
    slice_view,
    statics_view,
    traces_view,
)
from qc.seismic import SliceKind

_Metres = Annotated[float, Query(ge=-1e8, le=1e8)]
_Seconds = Annotated[float | None, Query(ge=-1e5, le=1e5)]
_Hertz = Annotated[float | None, Query(ge=0.01, le=1e6)]


def seismic_routes(broadcast: Broadcast) -> APIRouter:
    routes = APIRouter(tags=["Seismic"])
    # Two threads, so that a gather never waits for a field to be fitted.
    quick, fitted = Viewer(broadcast), Viewer(broadcast)
    _add_shots(routes, quick, fitted)
    _add_field(routes, quick, fitted)
    return routes


def _add_shots(routes: APIRouter, quick: Viewer, fitted: Viewer) -> None:
    @routes.get("/api/records/{record_id}")
    async def get_record(record_id: str) -> Response:
        """A record's traces around the first breaks (signed bytes, base 64), and its picks."""
        return await quick(gather_view, record_id)

    @routes.get("/api/records/{record_id}/traces")
    async def get_traces(
        record_id: str,
        *,
        from_s: _Seconds = None,
        to_s: _Seconds = None,
        low_hz: _Hertz = None,
        high_hz: _Hertz = None,
        agc_s: Annotated[float | None, Query(ge=1e-4, le=100)] = None,
        channel: Annotated[int | None, Query(ge=1)] = None,
    ) -> Response:
        """Any stretch of a record, after a zero-phase band-pass and AGC if they are asked for.

        `samples` is base 64 of little-endian bfloat16, trace after trace, at most 1,000 to each.
        Without AGC, each trace's first arrival reaches about one.
        """
        if low_hz and high_hz and low_hz >= high_hz:
            raise HTTPException(422, "The low cut must be below the high cut.")
        if from_s is not None and to_s is not None and from_s > to_s:
            raise HTTPException(422, "The window must start before it ends.")
        window_s, band_hz = (from_s, to_s), (low_hz, high_hz)
        return await quick(traces_view, record_id, window_s, band_hz, agc_s, channel)

    @routes.get("/api/records/{record_id}/following")
    async def get_following(record_id: str, channel: Annotated[int, Query(ge=1)]) -> Response:
        """The picks that would follow this channel's to its phase, for a `picks` correction."""
        return await quick(following_view, record_id, channel)

    @routes.get("/api/shots")
    async def get_shots() -> Response:
        """Every placed shot, from records and pick files, and the extent of the survey."""
        return await quick(shots_view)

    @routes.get("/api/shots/{shot_id}")
    async def get_picks(shot_id: str) -> Response:
        """A shot's picks, and which of them a person set. A record's id is its shot's id."""
        return await quick(picks_view, shot_id)

    @routes.get("/api/shots/{shot_id}/expected")
    async def get_expected(shot_id: str) -> Response:
        """The times that a field of the other shots predicts. Empty if there is none."""
        return await fitted(expected_view, shot_id)

    @routes.get("/api/shots/{shot_id}/reciprocals")
    async def get_pairs(shot_id: str) -> Response:
        """This shot heard at each other's place (`out`), and that one heard here (`back`)."""
        return await fitted(pairs_view, shot_id)

    @routes.get("/api/channels/{channel}")
    async def get_channel(channel: Annotated[int, Path(ge=1)]) -> Response:
        """A channel's faults in each record, and its signal and noise over its neighbours'."""
        return await fitted(channel_view, channel)


def _add_field(routes: APIRouter, quick: Viewer, fitted: Viewer) -> None:
    @routes.get("/api/field")
    async def get_field() -> Response:
        """The travel-time field on a grid."""
        return await fitted(field_view)

    @routes.get("/api/field/slice")
    async def get_slice(
        kind: SliceKind,
        at_m: _Metres,
        across_m: _Metres = 0.0,
        reduce_m_s: Annotated[float | None, Query(ge=1)] = None,
    ) -> Response:
        """Times along the survey, with one shot, receiver, offset or midpoint held at `at_m`."""
        return await fitted(slice_view, kind, at_m, across_m, reduce_m_s)

    @routes.get("/api/field/map")
    async def get_map(
        kind: SliceKind,
        x_m: _Metres = 0.0,
        y_m: _Metres = 0.0,
        offset_m: Annotated[float, Query(ge=0, le=1e8)] = 0.0,
        azimuth_deg: Annotated[float, Query(ge=-360, le=360)] = 0.0,
    ) -> Response:
        """Times as a map, with a shot, receiver or midpoint held at `x_m`, `y_m`.

        For `offset`, `offset_m` and `azimuth_deg` (clockwise from the y axis) are held instead.
        """
        return await fitted(field_map_view, kind, x_m, y_m, offset_m, azimuth_deg)

    @routes.get("/api/field/statics")
    async def get_statics() -> Response:
        """Trigger errors and weathering, apart."""
        return await fitted(statics_view)

    @routes.get("/api/field/curves")
    async def get_curves() -> Response:
        """Each shot point's picks as recorded, with the trigger error to take off them."""
        return await quick(curves_view)

    @routes.get("/api/field/reciprocity")
    async def get_reciprocity() -> Response:
        """The mismatch of every reciprocal pair, before and after trigger errors are taken off."""
        return await fitted(reciprocity_view)

    @routes.get("/api/field/fold")
    async def get_fold() -> Response:
        """How many picks each midpoint has."""
        return await quick(fold_view)
