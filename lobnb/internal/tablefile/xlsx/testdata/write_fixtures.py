"""Write one small sheet with openpyxl, XlsxWriter and pandas.

workbook_test.go holds the same values. Run this in its own folder.
"""

from datetime import datetime, time
from typing import Any

import openpyxl  # type: ignore[import-not-found, import-untyped, unused-ignore]
import pandas as pd  # type: ignore[import-not-found, import-untyped, unused-ignore]
import xlsxwriter  # type: ignore[import-not-found, import-untyped, unused-ignore]

NAMES = ["when", "clock", "price", "micros", "text", "sum"]
WHEN, CLOCK = datetime(2024, 3, 4, 9, 30, 0, 123000), time(13, 59, 59, 999000)
OTHERS = [8.279999999999999, 1709544600123456, " 买 <&> "]


def with_xlsxwriter(name: str, **options: Any) -> None:
    """Write the sheet, with a stored value for its formula."""
    with xlsxwriter.Workbook(name, options) as book:
        sheet = book.add_worksheet("book")
        sheet.write_row(0, 0, NAMES)
        sheet.write(2, 0, WHEN, book.add_format({"num_format": 22}))
        sheet.write(2, 1, CLOCK, book.add_format({"num_format": "[h]:mm"}))
        sheet.write_row(2, 2, OTHERS, book.add_format({"num_format": '[Red]0.0 "days"'}))
        sheet.write_formula(2, 5, "=1+2", None, 3)


def main() -> None:
    """Write the files."""
    with_xlsxwriter("xlsxwriter.xlsx")
    with_xlsxwriter("xlsxwriter_inline_1904.xlsx", constant_memory=True, date_1904=True)
    book = openpyxl.Workbook()
    book.active.title = "book"
    for row in NAMES, [], [WHEN, CLOCK, *OTHERS, 3]:
        book.active.append(row)
    book.save("openpyxl.xlsx")
    frame = pd.DataFrame([[WHEN, "13:59:59.999", *OTHERS, 3]], columns=NAMES)
    frame.to_excel("pandas.xlsx", sheet_name="book", index=False, engine="openpyxl")


if __name__ == "__main__":
    main()
