"""Small files that ask for enormous time or memory, each as a function that gives its content."""

import io
import zipfile

import openpyxl

RUN = (
    'format = 1\nname = "a"\n{}\n[[measurement]]\nname = "a"\npyrometer = "1200 K"\ntemperature = "1500 K"\n'
)
LONG_KEY = ".".join("a" * 50_000)

RUN_FILES = {
    "a key of 50,000 parts": lambda: RUN.format(f"{LONG_KEY} = 1"),
    "a table's name of 50,000 quoted parts": lambda: RUN.format("[" + '"a" . ' * 50_000 + "b]"),
    "an inline key of 50,000 parts": lambda: RUN.format(f"setup = {{ {LONG_KEY} = 1 }}"),
    "brackets 50,000 deep": lambda: RUN.format("a = " + "[" * 50_000 + "]" * 50_000),
    "a million values": lambda: RUN.format("a = [" + "1," * 1_000_000 + "]"),
    "a path of 3e307 m": lambda: RUN.format('setup.path_length = "3e307 m"'),
    "an uncertainty of 3e307 m": lambda: RUN.format('setup.path_length = "1 ± 3e307 m"'),
    "a path of 1e-300 m": lambda: RUN.format('setup.path_length = "1e-300 m"'),
    "a pressure of 1e308 bar": lambda: RUN.format('setup.pressure = "1e308 bar"'),
}


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(rows, prologue=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    sheet = f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    document = (
        f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
    )
    return zipped({"content.xml": prologue + document})


def ods_row(height=1, width=1, text="1"):
    return (
        f'<table:table-row table:number-rows-repeated="{height}"><table:table-cell '
        f'table:number-columns-repeated="{width}"><text:p>{text}</text:p></table:table-cell></table:table-row>'
    )


def xlsx(rows, after=""):
    openpyxl.Workbook().save(data := io.BytesIO())
    with zipfile.ZipFile(data) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"<sheetData>{rows}</sheetData>{after}</worksheet>"
    )
    return zipped(members)


def xlsx_row(number, column="A"):
    return f'<row r="{number}"><c r="{column}{number}"><v>1</v></c></row>'


WORKBOOKS = {
    "rows repeated a million times": lambda: ods(ods_row(1_000_000, 3)),
    "cells repeated 45 million times": lambda: ods(ods_row(10_000, 4500)),
    "many rows, each repeated": lambda: ods(ods_row(1000, 10) * 1000),
    "a long text repeated": lambda: ods(ods_row(400, 1000, "a" * 30_000)),
    "a cell after a billion empty rows": lambda: ods(ods_row(10**9, text="") + ods_row()),
    "a billion spaces": lambda: ods(ods_row(text='a<text:s text:c="1000000000"/>b')),
    "spaces written out": lambda: ods(ods_row(text="<text:s/>" * 2_000_000)),
    "entities": lambda: ods(ods_row(text="&a;"), '<!DOCTYPE a [<!ENTITY a "aaaa">]>'),
    "cells written out": lambda: xlsx("<row>" + "<c><v>1</v></c>" * 2_000_000 + "</row>"),
    "a text of spaces": lambda: xlsx(f'<row><c t="inlineStr"><is><t>a{" " * 3_000_000}b</t></is></c></row>'),
    "a cell at the end of each row": lambda: xlsx("".join(xlsx_row(i, "XFD") for i in range(1, 5000))),
    "a row at the end of the world": lambda: xlsx(xlsx_row(1) + xlsx_row(10**12)),
    "merges over and over": lambda: xlsx(
        xlsx_row(1) + xlsx_row(20_000),
        "<mergeCells>" + '<mergeCell ref="A1:A20000"/>' * 5000 + "</mergeCells>",
    ),
}
