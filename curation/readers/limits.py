"""Sets how large a file may be. Each limit lies above real use, and is checked before the work that it guards."""

from ledger.errors import UnreadableFile

MAX_FILE_BYTES = 2 * 10**9
MAX_UNPACKED_BYTES = 4 * 10**9
# Tables pack ten- to fortyfold. Something that packs far better, and is large, is made to exhaust memory.
MAX_PACKING_RATIO, ALWAYS_UNPACKED_BYTES = 200, 100 * 10**6
MAX_MEMBERS = 100_000
MAX_ROWS = 5_000_000
# A workbook's sheet is held as a rectangle, from which only a sparse one has its gaps taken out.
MAX_SHEET_CELLS = 100_000_000
# No spreadsheet program has more.
MAX_COLUMNS = 16_384
MAX_CELL_LENGTH = 100_000


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise UnreadableFile(
            f"A file may have {_megabytes(MAX_FILE_BYTES)}; this one has {_megabytes(size)}."
        )


def check_unpacked_size(size: int, packed: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise UnreadableFile(f"The file unpacks to more than the {_megabytes(MAX_UNPACKED_BYTES)} allowed.")
    if size > max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * packed):
        raise UnreadableFile(
            f"The file unpacks to more than {MAX_PACKING_RATIO} times its size, which no real table does."
        )


def check_row_count(rows: int) -> None:
    if rows > MAX_ROWS:
        raise UnreadableFile(f"A table may have {MAX_ROWS:,} rows; this one has more.")


def check_sheet_extent(name: str, rows: int, columns: int) -> None:
    check_row_count(rows)
    if rows * columns > MAX_SHEET_CELLS:
        raise UnreadableFile(
            f"The sheet “{name}” has {rows:,} rows of up to {columns:,} cells, and may have only "
            f"{MAX_SHEET_CELLS:,} cells. Divide it, or save it as CSV."
        )


def check_column_count(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise UnreadableFile(
            f"The sheet “{name}” reaches to column {columns:,}, and may have only {MAX_COLUMNS:,}."
        )


def _megabytes(size: int) -> str:
    return f"{size / 10**6:,.0f} MB"
