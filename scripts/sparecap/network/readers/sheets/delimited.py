"""CSV, TSV and their kin: find the delimiter, and split the text into cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path

from sparecap.errors import InputError
from sparecap.network.draft import Draft, clean, shown
from sparecap.network.limits import MOST_ROWS
from sparecap.network.readers.sheets.gaps import with_gaps_marked
from sparecap.network.readers.sheets.numerals import is_number
from sparecap.network.readers.sheets.sheet import Row, Sheet, make_sheet
from sparecap.network.readers.tables.ends import end_pairs
from sparecap.network.readers.tables.headings import is_heading

_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 200
_FREE_COMMENT = re.compile(r'(?m)^(#+[^"\n,;\t|\d]{0,80}[ \t][^"\n]*"|%+[ \t]|%%|%$|// )')


def read_delimited(text: str, path: Path, draft: Draft) -> Sheet:
    """The cells of ``text``. A line that starts with ``#``, ``%`` or ``//`` and a space is a comment, or the header."""
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{path}: more rows than the limit of {MOST_ROWS:,}")
    if stated := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[stated.end() :]
    text, comments = _without_comments(text)
    delimiter = stated[1] if stated else _find_delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +", "", with_gaps_marked(text).replace("\t", " "))
    else:
        text = _with_header_split(text, delimiter)
        text = re.sub(rf'(?<=[^"\n{re.escape(delimiter)}])" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    return make_sheet(path.stem, str(path), _rows(text, delimiter, path, comments, draft), delimiter)


def _without_comments(text: str) -> tuple[str, list[int]]:
    """``text`` with empty lines for the comments that could not be split into cells, and the numbers of those lines."""
    if not _FREE_COMMENT.search(text):
        return text, []
    lines, comments, is_quoted = text.split("\n"), [], False
    for number, line in enumerate(lines, 1):
        if not is_quoted and _FREE_COMMENT.match(line) and not _is_quoted_header(line):
            lines[number - 1] = ""
            comments.append(number)
        elif not line.startswith("#"):
            is_quoted ^= line.count('"') % 2 == 1
    return "\n".join(lines), comments


def _is_quoted_header(line: str) -> bool:
    return line.startswith("#") and sum(map(is_heading, re.split("[,;\t|]", line[:200])[:3])) > 1


def _sample(text: str) -> list[str]:
    lines = [line[:10_000] for line in text.lstrip("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()]
    return [line for line in lines if not line.startswith("# ")] or lines


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    """The lines that ``delimiter`` splits, as cells."""
    rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
    return [row for row in rows if sum(map(bool, row)) > 1]


def _find_delimiter(text: str) -> str:
    """The delimiter that reveals a header, or else splits most lines. Blanks are the last resort."""
    lines = _sample(text)

    def score(delimiter: str) -> tuple[bool, int]:
        split = _split(lines, delimiter)
        return any(sum(map(is_heading, row)) > 1 for row in split[:10]), len(split)

    best = max(_DELIMITERS, key=score)
    headed, split = score(best)
    by_blanks = [row for row in map(str.split, lines) if len(row) > 1]
    if headed or any(is_heading(line) and len(line.split()) < 3 for line in lines[:1]):
        return best
    if 2 * split < len(lines) <= 2 * len(by_blanks):
        return best if split > 1 and _is_grid(lines, best) else " "
    if len(by_blanks) < len(lines) or len(set(map(len, by_blanks))) > 1:
        return best
    # Both split the lines. The wrong one cuts names apart, or leaves numbers on them, so that few are used twice.
    is_tabbed = best == "\t" and split < len(lines)
    by_best = _split(lines, best)
    is_cut = best == "," and not any(row[0].endswith(",") for row in by_blanks)
    return " " if is_tabbed or (is_cut and _shared_names(by_blanks) > 2 * _shared_names(by_best)) else best


def _is_grid(lines: list[str], delimiter: str) -> bool:
    """Whether most lines have the same three or more cells, however many of them are empty, as in a sparse matrix."""
    ((count, times),) = Counter(line.count(delimiter) for line in lines).most_common(1)
    return count > 1 and 2 * times > len(lines)


def _shared_names(rows: list[list[str]]) -> int:
    """How many names are in both of two neighbouring columns, among the first three. Numbers count in the first two."""
    first, second, third = ({row[i].strip() for row in rows if i < len(row)} for i in range(3))
    return max(len(first & second), sum(not is_number(name) for name in second & third))


def _with_header_split(text: str, delimiter: str) -> str:
    """``text``, with the ``delimiter`` put into a header whose words are set apart by blanks."""
    header, *lines = _sample(text) or [""]
    words = _with_units_joined(header.split())
    if delimiter in header or sum(map(is_heading, words[:3])) < 2 or not lines:
        return text
    if any(len(row) != len(words) for row in _split(lines, delimiter)):
        tidy = "\n".join("\t".join(filter(None, map(str.strip, line.split("\t")))) for line in text.split("\n"))
        if delimiter != "\t" or any(len(row) != len(words) for row in _split(_sample(tidy)[1:], delimiter)):
            return text
        text = tidy
    return text.replace(header.strip(), delimiter.join(words), 1)


def _with_units_joined(words: list[str]) -> list[str]:
    """The cells of a row that is split by blanks, where a heading keeps the unit in brackets after it."""
    cells: list[str] = []
    for word in words:
        if cells and word.startswith(("(", "[")) and is_heading(cells[-1]):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def _rows(text: str, delimiter: str, path: Path, comments: list[int], draft: Draft) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, widths, cells, commented = 1, deque[int](maxlen=4), [], None
    try:
        for raw in reader:
            cells = [clean(cell) for cell in raw]
            if delimiter == " ":
                cells = cells[: cells.index("#", 1)] if "#" in cells[1:] else cells
                cells = cells if len(widths) > 2 else _with_units_joined(cells)
            if cells and cells[0].startswith(("#", "```")) and _is_comment(cells, delimiter):
                bare = [cells[0].lstrip("# "), *cells[1:]] if cells[0] != "#" else cells[1:]
                if not widths and len(bare) > 1 and all(map(is_heading, bare[:2])):
                    commented = None
                    yield Row(number, bare)
                else:
                    comments.append(number)
                    commented = Row(number, bare)
            elif any(cells):
                if commented and not widths and _heads(commented.cells, cells):
                    comments.remove(commented.number)
                    yield commented
                widths.append(len(cells))
                yield Row(number, list(cells))
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"a cell is too long ({error})" if "limit" in str(error) else "a quotation mark is unmatched"
        raise InputError(f"{path}, row {number}: {cause}. Is the file cut off?") from None
    draft.note_all(f"Skipped comment rows in {path.name}", list(map(str, sorted(comments))))
    *before, last = widths or [0]
    if not text.endswith("\n") and any(cells) and len(before) > 1 and last < before[-1] == before[-2]:
        draft.refuse(
            f"{path}, row {number - 1}",
            f"the file seems cut off: it ends at {shown(delimiter.join(cells))}, with {last} of {before[-1]} cells",
        )


def _heads(comment: list[str], first: list[str]) -> bool:
    """Whether the ``comment`` above the ``first`` row is a header, with the ends where they would not be looked for."""
    is_header = len(comment) == len(first) and 2 * sum(map(is_heading, comment)) > len(comment) and not end_pairs(first)
    return is_header and end_pairs(comment)[:1] not in ([], [(0, 1)], [(1, 2)])


def _is_comment(cells: list[str], delimiter: str) -> bool:
    """Whether a row that starts like a comment is one, and not a name such as ``#7`` or a heading ``#``."""
    if cells[0] == "#":
        return delimiter == " " or not any(cells[1:])
    if delimiter == " " and not cells[0][1:2].isdigit():
        return True
    return cells[0].startswith("# ") or not any(cells[1:])
