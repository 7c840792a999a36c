"""Writes one synthetic curve in the many forms that data files take."""

import io
import zipfile

import numpy as np
from numpy.testing import assert_allclose

import rubberfit as rf

# A neo-Hookean strip of 6 x 2 mm, with a gauge length of 25 mm.
STRETCH = np.array([1, 1.1, 1.25, 1.5, 2, 2.5, 3, 4])
STRESS = np.round(0.4 * (STRETCH - STRETCH**-2), 4)
STRAIN = STRETCH - 1
TRAVEL = 25 * STRAIN
FORCE = 12 * STRESS
TIME = np.arange(8) / 2
SIZES = {"area": 12, "length": 25}
POUND = 4.4482216152605


def rows(*columns, separator=",", decimal=".", quote="", end="\n"):
    def cell(value):
        text = value if isinstance(value, str) else f"{value:.9g}".replace(".", decimal)
        return quote + text + quote

    return "".join(separator.join(map(cell, row)) + end for row in zip(*columns, strict=True))


def opened(content, name="curve.csv"):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, name="curve.csv", **options):
    return rf.read(opened(content, name), **options)


def assert_curve(curve, stretch=STRETCH, stress=STRESS, mode="uniaxial"):
    """`stress` is in MPa if the curve has a unit."""
    assert curve.mode == mode
    assert_allclose(curve.stretch, stretch, rtol=1e-7)
    assert_allclose((curve.to("MPa") if curve.unit else curve).stress, stress, rtol=1e-7)


def xlsx(sheets, change=None):
    """A workbook of {name: rows}. `change` may alter it before it is saved."""
    import openpyxl

    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, content in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in content:
            sheet.append(list(row))
    if change:
        change(workbook)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def xls(content):
    import xlwt

    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Data")
    for row, cells in enumerate(content):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def ods(content, row_repeats=1, cell_repeats=1):
    def cell(value):
        start = f'<table:table-cell table:number-columns-repeated="{cell_repeats}" '
        if isinstance(value, str):
            return f'{start}office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'{start}office:value-type="float" office:value="{value}"/>'

    start = f'<table:table-row table:number-rows-repeated="{row_repeats}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in content)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()
