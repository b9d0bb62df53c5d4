"""The worksheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from sparecap.errors import InputError
from sparecap.network.draft import Draft, clean
from sparecap.network.limits import MOST_BYTES
from sparecap.network.readers.sheet import Numeral, Row, Sheet, make_sheet


def read_xlsx(content: bytes, path: Path, draft: Draft) -> list[Sheet]:
    """The visible worksheets that are not empty. A formula gives the value that was saved with it."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"{path}: larger, once unpacked, than the limit of {MOST_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = [_sheet(tab, path) for tab in book.worksheets if tab.sheet_state == "visible"]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to raise
        cause = str(error).partition("\n")[0]
        raise InputError(f"{path}: cut off, damaged, or not an xlsx workbook ({cause})") from error
    draft.note_all("Skipped hidden sheets", [tab.title for tab in book.worksheets if tab.sheet_state != "visible"])
    return [sheet for sheet in sheets if sheet.rows]


def _sheet(tab: Any, path: Path) -> Sheet:
    tab.reset_dimensions()
    rows = (Row(number, [_text(cell) for cell in cells]) for number, cells in enumerate(tab.iter_rows(), 1))
    return make_sheet(tab.title, f"{path}, sheet {tab.title!r}", rows)


def _text(cell: Any) -> str:
    """A cell as the user sees it, as far as that matters to a name: 7 in the format ``000`` is ``007``."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean(value)
    if value % 1:
        return Numeral(value)
    padded = re.fullmatch("0+", cell.number_format or "")
    return Numeral(f"{value:0{len(padded[0]) if padded else 1}.0f}")
