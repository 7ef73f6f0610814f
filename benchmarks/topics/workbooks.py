"""Workbooks: a long sheet, and the refusal of one that unpacks past the limit."""

import zipfile

from timing import BOXSLICE, FOLDER, PYTHON, agree, boxslice, data, ratio, report, side_by_side

ROWS = 10**5
CALAMINE = "import python_calamine as c, sys; c.load_workbook(sys.argv[1]).get_sheet_by_index(0).to_python()"


def long_xlsx():
    import openpyxl

    path = FOLDER / f"line_{ROWS}.xlsx"
    if not path.exists():
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        with open(data("line", ROWS)) as lines:
            sheet.append(next(lines).strip().split(","))
            for line in lines:
                sheet.append([float(cell) for cell in line.split(",")])
        book.save(path)
    return str(path)


def long_ods():
    def row(line, kind):
        value = 'office:value="{0}"' if kind == "float" else ""
        cell = f'<table:table-cell office:value-type="{kind}" {value}><text:p>{{0}}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, line.strip().split(',')))}</table:table-row>"

    path = FOLDER / f"line_{ROWS}.ods"
    if not path.exists():
        with open(data("line", ROWS)) as lines:
            rows = row(next(lines), "string") + "".join(row(line, "float") for line in lines)
        sheet = f'<office:spreadsheet><table:table table:name="Data">{rows}</table:table></office:spreadsheet>'
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", f"<office:document-content>{sheet}</office:document-content>")
    return str(path)


def bomb():
    path = FOLDER / "bomb.xlsx"
    if not path.exists():
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/workbook.xml", "w") as part:
            for _ in range(1000):
                part.write(b" " * 10**6)
    return str(path)


def workbook():
    for kind, path in ((".xlsx", long_xlsx()), (".ods", long_ods())):
        ours, theirs, plain = side_by_side(
            [BOXSLICE, "fit", path, "--format", "json"], [PYTHON, "-c", CALAMINE, path], boxslice("fit", "line", ROWS)
        )
        agree(ours, plain, share=0)
        ratio(f"`fit`, an {kind} workbook of 10⁵ rows / python-calamine alone", ours, theirs, 3)


def oversized_workbook():
    refusal = ["sh", "-c", '"$0" fit "$1" 2>&1 | grep "unpacks to more"', BOXSLICE, bomb()]
    refused, small = side_by_side(refusal, boxslice("fit", "line", 10))
    ratio("refusing a workbook that unpacks to 1 GB / `fit`, 10 rows", refused, small, 2)
    report("the same: peak memory", refused.memory / small.memory, 2)


TOPICS = (workbook, oversized_workbook)
