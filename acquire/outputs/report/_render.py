"""Drawing and typesetting a report: here, or in a process of its own."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from acquire._errors import UsageError
from acquire.outputs.report._document import Block, Document, Form, Later, Plot, Section
from acquire.outputs.report._drawing import drawn
from acquire.runtime import WorkerProcess


def rendered(document: Document, form: Form) -> bytes:
    """The libraries are loaded only now, so that a day with no report does not carry them."""
    sections = [Section(part.title, list(_finished(part.blocks))) for part in document.sections]
    if form == "pdf":
        from acquire.outputs.report._pdf import as_pdf

        return as_pdf(replace(document, sections=sections))
    from acquire.outputs.report._html import as_html

    return as_html(replace(document, sections=sections))


def _finished(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Later):
            yield from _finished(block.make())
        else:
            yield drawn(block) if isinstance(block, Plot) else block


async def rendered_in_worker(document: Document, form: Form) -> bytes:
    """In a process that then ends, and gives back the libraries' memory."""
    with closing(WorkerProcess()) as worker:
        try:
            return await worker(partial(rendered, document, form))
        except UsageError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            message = f"The report could not be made ({cause}). The session is unharmed."
            raise UsageError(message) from error
