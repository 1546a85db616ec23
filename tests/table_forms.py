"""Plain views of a table, and writers of the workbooks that labs have."""

import math


def contents(table):
    """Each column's label with its cells, None standing for an empty number."""
    return {
        column.label: [None if v != v else v for v in column.values] for column in table.columns
    }


def codes(table):
    return sorted({warning.code for warning in table.warnings})


def _filled(rows, top, left):
    for r, row in enumerate(rows, top):
        for c, cell in enumerate(row, left):
            if cell is not None and not (isinstance(cell, float) and math.isnan(cell)):
                yield r, c, cell


def write_xlsx(path, sheets, top=0, left=0):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, c, cell in _filled(rows, top, left):
            sheet.cell(r + 1, c + 1, cell)
    book.save(path)


def write_xls(path, sheets, top=0, left=0):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, cell in _filled(rows, top, left):
            sheet.write(r, c, cell)
    book.save(str(path))


def write_ods(path, sheets, top=0, left=0):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in [[]] * top + rows:
            line = table.TableRow()
            for cell in [None] * left + list(row) + [None]:
                if cell is None:
                    element = table.TableCell()
                elif isinstance(cell, str):
                    element = table.TableCell(valuetype="string")
                    element.addElement(text.P(text=cell))
                else:
                    element = table.TableCell(valuetype="float", value=cell)
                line.addElement(element)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


WORKBOOKS = {"xlsx": write_xlsx, "xls": write_xls, "ods": write_ods}
