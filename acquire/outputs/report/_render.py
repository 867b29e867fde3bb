"""Drawing and typesetting a report. The libraries load only now, and not on a day without one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from acquire.outputs.report._document import Block, Document, Form, Later, Plot
from acquire.outputs.report._drawing import drawn
from acquire.runtime import Progress, unheeded

_DRAWING = 0.85  # of the whole time


def rendered(document: Document, form: Form, progress: Progress = unheeded) -> bytes:
    document = with_pictures(document, lambda share, doing: progress(_DRAWING * share, doing))
    progress(_DRAWING, "Typesetting")
    if form == "pdf":
        from acquire.outputs.report._pdf import as_pdf

        return as_pdf(document)
    from acquire.outputs.report._html import as_html

    return as_html(document)


def with_pictures(document: Document, progress: Progress) -> Document:
    """It then holds none of the line's data."""
    sections, done = [], 0
    for section in document.sections:
        progress(done / sum(len(each.blocks) for each in document.sections), section.title)
        sections.append(replace(section, blocks=list(_finished(section.blocks))))
        done += len(section.blocks)
    return replace(document, sections=sections)


def _finished(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Later):
            yield from _finished(block.make())
        else:
            yield drawn(block) if isinstance(block, Plot) else block
