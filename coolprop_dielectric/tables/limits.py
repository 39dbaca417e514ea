"""Sizes beyond which a table is refused. docs/limits.md lists them."""

LINE_CHARACTERS = 1_000_000
COLUMNS = 16_384
# Of a workbook, unpacked.
WORKBOOK_BYTES = 500_000_000
# Of its parts beside the sheets, such as its list of texts, which are held whole.
WORKBOOK_HELD_BYTES = 50_000_000
WORKBOOK_ROWS = 1_048_576
# Of a table that must be held whole: one with samples as columns or with one row a component, or a laboratory's.
CELLS_IN_MEMORY = 2_000_000
CHARACTERS_IN_MEMORY = 100_000_000
ROWS_BEFORE_HEADER = 200
# Of a file for --load-columns.
SAVED_BYTES = 4_000_000
