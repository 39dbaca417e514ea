"""Run `batch` on a table, and read what it gives."""

import io

import openpyxl
import pandas as pd

from ..support import run


def batch(content, *options):
    result = run("batch", "-", *options, input=content)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), keep_default_na=False, na_values=[""])


def refusal(content, *options):
    result = run("batch", "-", *options, input=content)
    assert result.exit_code == 1
    assert not result.stdout
    return result.stderr.splitlines()[-1]


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()
