"""An .xlsx workbook's sheets as text, through openpyxl, which is imported when one turns up."""

from __future__ import annotations

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._limits import ROWS, WORKBOOK_BYTES
from drivers.formats._text import decode

_MOST_COLUMNS = 100


def is_workbook(data: bytes) -> bool:
    """An archive names its parts at its end; a cut one still has the names of its first parts."""
    return data.startswith(b"PK\3\4") and any(
        name in data for name in (b"xl/workbook.xml", b"xl/worksheets/", b"xl/_rels/")
    )


def sheet_texts(data: bytes) -> dict[str, str]:
    """Each visible sheet that holds anything, with tabs between cells, and line n for row n."""
    WORKBOOK_BYTES.check(len(data))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile unpacks no more of a part than the size that is stated for it.
            WORKBOOK_BYTES.check(sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not used
            return _texts(data)
    except UnreadableError:
        raise
    except Exception as error:  # a damaged archive or its XML raises errors of a dozen kinds
        raise IncompleteError("is an .xlsx workbook that is damaged or cut short") from error


def _texts(data: bytes) -> dict[str, str]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    texts, rows = {}, 0
    with closing(values), closing(formulas):
        for sheets in zip(values.worksheets, formulas.worksheets, strict=True):
            if sheets[0].sheet_state == "visible":
                lines = _lines(*sheets)
                ROWS.check(rows := rows + len(lines))
                if any(lines):
                    texts[sheets[0].title] = decode("\n".join([*lines, ""]).encode("utf-8-sig"))
    return texts


def _lines(values: Any, formulas: Any) -> list[str]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few rows
    lines: list[str] = []
    rows = values.iter_rows(max_col=_MOST_COLUMNS)
    typed_rows = formulas.iter_rows(max_col=_MOST_COLUMNS, values_only=True)
    for row, typed in zip(rows, typed_rows, strict=True):
        ROWS.check(len(lines))
        is_empty = typed.count(None) == len(typed)
        lines.append("" if is_empty else "\t".join(map(_text, row, typed)).rstrip("\t"))
    return lines


def _text(cell: Any, typed: object) -> str:
    """A formula that was never worked out stands as typed, so that it is not taken for a blank."""
    value = typed if cell.value is None and cell.data_type == "n" else cell.value
    return "" if value is None else " ".join(str(value).replace('"', "'").split())
