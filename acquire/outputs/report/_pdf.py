"""The report as a PDF, made with no browser and no font of the system's."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
from reportlab import platypus, rl_config
from reportlab.lib.colors import HexColor, black
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from acquire.outputs.report._document import (
    PLAIN,
    Block,
    Document,
    Picture,
    Section,
    Table,
    Verdict,
    printable,
)

_FONT, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_MARGIN = 16 * mm
_WIDTH, _HEIGHT = (side - 2 * _MARGIN for side in A4)
_LOGO = 42 * mm, 20 * mm  # at most
_LONG_CELL = 400  # characters: a shorter one fits a page in the narrowest column
_GREY = HexColor(PLAIN)
_TEXT = ParagraphStyle("text", fontName=_FONT, fontSize=9, leading=12.5, spaceAfter=6)
_TITLE = ParagraphStyle("title", _TEXT, fontName=_BOLD, fontSize=17, leading=21)
_HEADING = ParagraphStyle("heading", _TITLE, fontSize=12, leading=15, spaceBefore=14)
_CAPTION = ParagraphStyle("caption", _TEXT, fontSize=8, leading=10.5, textColor=_GREY, spaceAfter=9)
_CELL = ParagraphStyle("cell", fontName=_FONT, fontSize=7.8, leading=10)
_COLUMN = ParagraphStyle("column", _CELL, fontName=_BOLD)


def as_pdf(document: Document) -> bytes:
    _register_fonts()
    rl_config.useA85 = 0  # which would encode every picture again, in Python
    story: list[platypus.Flowable] = []
    opening = [*_letterhead(document), _verdict(document.verdict)]
    for section in document.sections:
        parts = [_paragraph(section.title, _HEADING)]
        parts += [part for block in section.blocks for part in _flowables(block, section.is_a_page)]
        if section.is_a_page:
            story += [platypus.KeepInFrame(_WIDTH, _HEIGHT, opening + parts), platypus.PageBreak()]
        else:
            story += [*opening, platypus.CondPageBreak(_opening(section)), *parts]
        opening = []
    title = " ".join(printable(document.title).split())

    def footer(canvas: Canvas, _: object) -> None:
        canvas.setFont(_FONT, 7.5)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN, 0.6 * _MARGIN, title[:90])
        canvas.drawRightString(_MARGIN + _WIDTH, 0.6 * _MARGIN, str(canvas.getPageNumber()))

    frame = platypus.Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    pages = [platypus.PageTemplate(frames=[frame], onPage=footer)]
    about: dict[str, Any] = {
        "title": title,
        "author": "",
        "subject": "",
        "creator": "Spreadwatch",
        "lang": "en",
    }
    file = io.BytesIO()
    platypus.BaseDocTemplate(
        file, pagesize=A4, pageTemplates=pages, initialFontName=_FONT, **about
    ).build(story)
    return file.getvalue()


def _letterhead(document: Document) -> Iterator[platypus.Flowable]:
    words = [_paragraph(document.title, _TITLE)]
    if document.header:
        pairs = (f"<b>{key}:</b> {escape(printable(value))}" for key, value in document.header)
        words.append(platypus.Paragraph(" &nbsp; ".join(pairs), _TEXT))
    words.append(_paragraph(document.subtitle, _CAPTION))
    if (logo := document.logo) is None:
        yield from words
        return
    width = min(_LOGO[0], _LOGO[1] / logo.aspect)
    image = platypus.Image(io.BytesIO(logo.png), width, width * logo.aspect, mask="auto")
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
    yield platypus.Table(
        [[words, image]],
        [_WIDTH - width, width],
        style=[*style, ("FONTNAME", (0, 0), (-1, -1), _FONT)],
    )


def _opening(section: Section) -> float:
    """The room that keeps a heading, and a sentence after it, with their plot."""
    pictures = [block for block in section.blocks[:2] if isinstance(block, Picture)]
    return 40 * mm + (_WIDTH * pictures[0].aspect if pictures else 0)


@cache
def _register_fonts() -> None:
    """Matplotlib's own, since the fonts that every PDF reader has lack Ω and most accents."""
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    for name in (_FONT, _BOLD):
        pdfmetrics.registerFont(TTFont(name, folder / f"{name}.ttf"))
    pdfmetrics.registerFontFamily(_FONT, _FONT, _BOLD)


def _paragraph(text: str, style: ParagraphStyle) -> platypus.Flowable:
    """ReportLab reads its text as markup."""
    return platypus.Paragraph(escape(printable(text), quote=False).replace("\n", "<br/>"), style)


def _verdict(verdict: Verdict) -> platypus.Flowable:
    colour = HexColor(verdict.colour)
    word = ParagraphStyle("word", _TITLE, fontSize=14, leading=17, textColor=colour)
    cells = [_paragraph(verdict.word, word), _paragraph(verdict.message, _TEXT)]
    box = platypus.Table([cells], [0.26 * _WIDTH, 0.74 * _WIDTH])
    box.setStyle(
        [
            ("BOX", (0, 0), (-1, -1), 2, colour),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            *((f"{side}PADDING", (0, 0), (-1, -1), 9) for side in ("TOP", "BOTTOM", "LEFT")),
        ]
    )
    return box


def _flowables(block: Block, is_on_one_page: bool) -> Iterator[platypus.Flowable]:
    if isinstance(block, str):
        yield _paragraph(block, _TEXT)
    elif isinstance(block, Picture):
        image = platypus.Image(io.BytesIO(block.png), _WIDTH, _WIDTH * block.aspect)
        figure = [image, _paragraph(block.caption, _CAPTION)]
        yield from figure if is_on_one_page else [platypus.KeepTogether(figure)]
    elif isinstance(block, Verdict):
        yield _verdict(block)
    elif isinstance(block, Table):
        yield _table(block)


def _table(table: Table) -> platypus.Flowable:
    cells = [[_paragraph(title, _COLUMN) for title in table.columns]]
    cells += [[_paragraph(cell, _CELL) for cell in row] for row in table.rows]
    widths = [share * _WIDTH for share in table.shares]
    # A note may be longer than a page. Splitting other rows would repeat the titles in mid-page.
    is_long = any(len(cell) + 80 * cell.count("\n") > _LONG_CELL for r in table.rows for cell in r)
    made = platypus.LongTable(cells, widths, repeatRows=1, splitInRow=is_long, spaceAfter=9)
    made.setStyle(
        [
            ("FONTNAME", (0, 0), (-1, -1), _FONT),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 1), (-1, -1), 0.3, HexColor("#cccccc")),
            ("LINEBELOW", (0, 0), (-1, 0), 0.7, black),
            ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ]
    )
    return made
