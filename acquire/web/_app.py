"""The web application: the routes, behind their guard, and the page's files."""

from __future__ import annotations

import mimetypes
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, FastAPI, HTTPException, Request, Response
from fastapi.exception_handlers import http_exception_handler
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from acquire._errors import RefusedError, UsageError
from acquire.daemon import Daemon, LiveJob
from acquire.runtime import Broadcast
from acquire.training import Player
from acquire.web._guard import Guard
from acquire.web._office import Office
from acquire.web._pairings import Pairings
from acquire.web._sections import Sections
from acquire.web.routes import (
    FinishedLines,
    class_routes,
    correction_routes,
    instrument_routes,
    line_routes,
    log_routes,
    office_routes,
    pairing_routes,
    planning_routes,
    reflection_routes,
    replay_routes,
    resistivity_routes,
    section_routes,
    seismic_routes,
    set_up_routes,
    state_routes,
)

_STATIC = Path(__file__).with_name("static")
_ABOUT = (
    "Anyone who can reach the page may GET, unless the job is private. "
    "Every other request, but a student's, needs the token from "
    "POST /api/pair, as `Authorization: Bearer TOKEN`. A refusal has its reason in `detail`. "
    "With `?or_reason`, a GET of something that the data do not give answers 200, with `reason`."
)
_NOTHING_TO_SHOW = (404, 422)


def create_app(
    broadcast: Broadcast,
    pairings: Pairings | None = None,
    for_tablets: Sequence[str] = (),
    lines: FinishedLines = dict,
) -> FastAPI:
    """`for_tablets` are the page's addresses on the network, if it is open to one."""
    pairings = pairings or Pairings()
    app = line_app(broadcast, pairings, for_tablets, lines=lines)
    app.add_middleware(Guard, pairings=pairings, lan=bool(for_tablets))
    return app


def line_app(
    broadcast: Broadcast,
    pairings: Pairings,
    for_tablets: Sequence[str],
    job: LiveJob | None = None,
    lines: FinishedLines = dict,
    more: APIRouter | None = None,
) -> FastAPI:
    """It is for the caller to put a `Guard` before it."""
    for kind, suffix in (("javascript", ".js"), ("css", ".css")):
        mimetypes.add_type(f"text/{kind}", suffix)  # Windows' registry may say otherwise
    # FastAPI's own documentation pages load their scripts from the internet.
    app = FastAPI(title="Spreadwatch", description=_ABOUT, docs_url=None, redoc_url=None)
    app.state.pairings, sections = pairings, Sections(broadcast)
    app.include_router(state_routes(broadcast, sections))
    app.include_router(seismic_routes(broadcast))
    app.include_router(reflection_routes(broadcast))
    app.include_router(resistivity_routes(broadcast))
    app.include_router(section_routes(broadcast, sections))
    app.include_router(planning_routes())
    app.include_router(pairing_routes(pairings, list(for_tablets)))
    app.include_router(log_routes(broadcast, office := Office(broadcast, sections)))
    app.include_router(office_routes(broadcast, office, job))
    if job is not None:
        app.include_router(line_routes(job, broadcast))
        app.include_router(set_up_routes(job))
    if more is not None:
        app.include_router(more)
    if isinstance(broadcast, Player):
        app.include_router(replay_routes(broadcast))
        app.include_router(class_routes(broadcast, lines, list(for_tablets)))
    if isinstance(broadcast, Daemon):
        app.include_router(instrument_routes(broadcast.instruments))
        app.include_router(correction_routes(broadcast))

    @app.exception_handler(RefusedError)
    @app.exception_handler(UsageError)
    async def refuse(_: Request, error: Exception) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 409 if isinstance(error, RefusedError) else 507)

    @app.exception_handler(HTTPException)
    async def refuse_or_give_reason(request: Request, refusal: HTTPException) -> Response:
        """An open view follows the data, and so may ask for what has just gone: no error.

        An address that does not exist raises Starlette's exception, not this, and stays one.
        """
        is_a_view = request.method == "GET" and "or_reason" in request.query_params
        if is_a_view and refusal.status_code in _NOTHING_TO_SHOW:
            return JSONResponse({"reason": refusal.detail})
        return await http_exception_handler(request, refusal)

    @app.exception_handler(RequestValidationError)
    async def explain(_: Request, error: RequestValidationError) -> JSONResponse:
        """Without the input, which JSON may not be able to hold."""
        faults = [{key: fault[key] for key in ("type", "loc", "msg")} for fault in error.errors()]
        return JSONResponse({"detail": faults}, 422)

    @app.get("/plotly.js", include_in_schema=False)
    async def get_plotly() -> FileResponse:
        package = find_spec("plotly")
        assert package is not None
        path = Path(str(package.origin)).with_name("package_data") / "plotly.min.js"
        return FileResponse(path, headers={"Cache-Control": "max-age=86400"})

    app.mount("/", StaticFiles(directory=_STATIC, html=True))
    return app
