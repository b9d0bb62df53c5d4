"""CSV, TSV and their kin: find the delimiter, and split the text into cells."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from sparecap.errors import InputError
from sparecap.network.draft import Draft, clean, shown
from sparecap.network.limits import MOST_ROWS
from sparecap.network.readers.headings import is_heading
from sparecap.network.readers.sheet import Row, Sheet, make_sheet

_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 200


def read_delimited(text: str, path: Path, draft: Draft) -> Sheet:
    """The cells of ``text``. A line that starts with ``#`` and a space is a comment, unless it is the header."""
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{path}: more rows than the limit of {MOST_ROWS:,}")
    if stated := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[stated.end() :]
    delimiter = stated[1] if stated else _find_delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    else:
        text = re.sub(rf'(?<=[^"\n{re.escape(delimiter)}])" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    return make_sheet(path.stem, str(path), _rows(text, delimiter, path, draft), delimiter)


def _find_delimiter(text: str) -> str:
    """The delimiter that reveals a header, or else splits most lines. Blanks are the last resort."""
    lines = [line[:10_000] for line in text.lstrip().split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")] or lines

    def score(delimiter: str) -> tuple[bool, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        split = [row for row in rows if sum(map(bool, row)) > 1]
        return any(sum(map(is_heading, row)) > 1 for row in split[:10]), len(split)

    best = max(_DELIMITERS, key=score)
    headed, split = score(best)
    by_blanks = sum(len(line.split()) > 1 for line in lines)
    one_column = any(is_heading(line) for line in lines[:1])
    return " " if not headed and not one_column and 2 * split < len(lines) <= 2 * by_blanks else best


def _rows(text: str, delimiter: str, path: Path, draft: Draft) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, comments, widths, cells = 1, [], deque[int](maxlen=4), []
    try:
        for raw in reader:
            cells = [clean(cell) for cell in raw]
            if cells and cells[0].startswith(("#", "```")) and _is_comment(cells, delimiter):
                bare = [cells[0].lstrip("# "), *cells[1:]] if cells[0] != "#" else cells[1:]
                if not widths and len(bare) > 1 and all(map(is_heading, bare[:2])):
                    yield Row(number, bare)
                else:
                    comments.append(str(number))
            elif any(cells):
                widths.append(len(cells))
                yield Row(number, list(cells))
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"a cell is too long ({error})" if "limit" in str(error) else "a quotation mark is unmatched"
        raise InputError(f"{path}, row {number}: {cause}. Is the file cut off?") from None
    draft.note_all(f"Skipped comment rows in {path.name}", comments)
    *before, last = widths or [0]
    if not text.endswith("\n") and any(cells) and len(before) > 1 and last < before[-1] == before[-2]:
        draft.refuse(
            f"{path}, row {number - 1}",
            f"the file seems cut off: it ends at {shown(delimiter.join(cells))}, with {last} of {before[-1]} cells",
        )


def _is_comment(cells: list[str], delimiter: str) -> bool:
    """Whether a row that starts like a comment is one, and not a name such as ``#7`` or a heading ``#``."""
    if cells[0] == "#":
        return delimiter == " " or not any(cells[1:])
    return cells[0].startswith("# ") or not any(cells[1:])
