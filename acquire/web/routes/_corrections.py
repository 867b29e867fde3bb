"""Correcting the day, and adding files to it."""

from __future__ import annotations

import asyncio
import io
from typing import Annotated

from fastapi import APIRouter, Path, Request

from acquire._errors import RefusedError, UsageError
from acquire._json import Json
from acquire.daemon import Daemon
from acquire.outputs.exports import export_stations
from acquire.store import about_file
from acquire.web._correcting import Correction, Undo
from acquire.web._guard import Author

_BYTES = {"requestBody": {"content": {"application/octet-stream": {}}, "required": True}}


def correction_routes(daemon: Daemon) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["Corrections"])

    async def undoing(seq: int) -> str:
        for event in await daemon.events():
            if event.seq == seq and event.kind == "correction":
                if event.body["kind"] != "undo":
                    return f"Undid: {event.body['text']}"
                verb, _, what = event.body["text"].partition(": ")
                return f"{'Put back' if verb == 'Undid' else 'Undid'}: {what}"
        raise RefusedError("There is no such correction.")

    @routes.post("/corrections")
    async def correct(body: Correction, author: Author) -> Json:
        """Answers once it is synced, with its `seq`, by which it can be undone, and its `text`."""
        text = await undoing(body.of) if isinstance(body, Undo) else body.words(daemon.analysed)
        stored = body.model_dump(mode="json") | {"author": author, "text": text}
        return {"seq": (await daemon.writer.add("correction", stored)).seq, "text": text}

    @routes.put("/files/{name}", openapi_extra=_BYTES)
    async def upload(
        name: Annotated[str, Path(max_length=200)], request: Request, author: Author
    ) -> Json:
        """Add a record, pick, meter or geometry file, as if it had been saved in the folder."""
        received = io.BytesIO()  # `request.body()` would hold it twice
        async for chunk in request.stream():
            received.write(chunk)
        data = received.getvalue()
        about = await asyncio.to_thread(about_file, name, data)
        event = await daemon.writer.add(
            "file", about | {"origin": f"upload:{name}", "author": author}, data
        )
        return {"seq": event.seq}

    @routes.post("/stations/use")
    async def use_marks(author: Author) -> Json:
        """Make the GNSS marks the geometry. Stations between two marked ones are spaced evenly."""
        if daemon.analysed.layouts:
            raise RefusedError("A layout is in use, and would stand over them. Undo it in the log.")
        try:
            text, notes = export_stations(await daemon.events(), filled=True)
        except UsageError as error:
            raise RefusedError(str(error)) from error
        about = about_file("GNSS marks.csv", data := text.encode())
        body = about | {"origin": "upload:GNSS marks.csv", "role": "geometry", "author": author}
        event = await daemon.writer.add("file", body, data)
        return {"seq": event.seq, "text": " ".join(["The marks are the geometry.", *notes])}

    return routes
