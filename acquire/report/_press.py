"""Drawing and typesetting a report: here, or in a process of its own."""

from __future__ import annotations

import asyncio
import os
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from acquire._errors import UsageError
from acquire.report._document import Block, Document, Form, Later, Plot, Section
from acquire.report._drawing import drawn

_PATIENCE_S = 600
_NICENESS = 5


def rendered(document: Document, form: Form) -> bytes:
    """The libraries are loaded only now, so that a day with no report does not carry them."""
    sections = [Section(part.title, list(_finished(part.blocks))) for part in document.sections]
    if form == "pdf":
        from acquire.report._pdf import as_pdf

        return as_pdf(replace(document, sections=sections))
    from acquire.report._html import as_html

    return as_html(replace(document, sections=sections))


def _finished(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Later):
            yield from _finished(block.make())
        else:
            yield drawn(block) if isinstance(block, Plot) else block


async def rendered_apart(document: Document, form: Form) -> bytes:
    """In a thread, these seconds of pure Python would take turns with the analysis."""
    pipe, order = asyncio.subprocess.PIPE, pickle.dumps((document, form))
    try:
        process = await asyncio.create_subprocess_exec(
            sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe, stderr=pipe
        )
    except OSError as error:
        raise _failed(error.strerror) from error
    try:
        async with asyncio.timeout(_PATIENCE_S):
            data, complaint = await process.communicate(order)
    except TimeoutError:
        raise _failed("it took too long") from None
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode:
        last = complaint.decode(errors="replace").strip().rpartition("\n")[2]
        raise _failed(last or "it was stopped, perhaps for want of memory")
    return data


def _failed(cause: str | None) -> UsageError:
    return UsageError(f"The report could not be made ({cause}). The session is unharmed.")


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(_NICENESS)
    sys.stdout.buffer.write(rendered(*pickle.load(sys.stdin.buffer)))
