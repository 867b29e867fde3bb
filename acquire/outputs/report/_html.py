"""The report as one HTML file, with no script, that fetches nothing."""

from __future__ import annotations

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from acquire.outputs.report._document import Document, Picture, Verdict, printable


def as_html(document: Document) -> bytes:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda data: b64encode(data).decode()
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    environment.tests["verdict"] = lambda block: isinstance(block, Verdict)
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    return printable(environment.from_string(template).render(report=document)).encode()
