"""Write small input files, and look at what they load as."""

import io

import openpyxl
import pytest

from sparecap import InputError, load_network
from sparecap.network.model import COLUMNS

RING = "source,target\nP,Q\nQ,R\nR,S\nS,P\n"


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def workbook(sheets, change=lambda book: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    change(book)
    book.save(stream)
    return stream.getvalue()


def load(folder, links=RING, **options):
    """Load the text of a network file. Options that name a table take its text too."""
    tables = {key: write(folder, f"{key}.csv", text) for key, text in options.items() if key in COLUMNS}
    return load_network(write(folder, "net.dat", links), **options | tables)


def refusal(folder, links=RING, **options):
    with pytest.raises(InputError) as caught:
        load(folder, links, **options)
    return str(caught.value)


def rows(table, *columns):
    return [tuple(row) for row in table[list(columns or table.columns)].to_numpy().tolist()]


def content(network):
    return {table: getattr(network, table).to_csv(index=False) for table in COLUMNS}


def noted(network, words):
    return any(words in note for note in network.notes)
