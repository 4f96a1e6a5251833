"""How much one reading takes. 2,500 names over 30 years are 20 million closes, or 600 MB as a long CSV."""

FILE_BYTES = 2 * 2**30
UNPACKED_BYTES = 4 * 2**30
ARCHIVE_MEMBERS = 10_000
ARCHIVE_DEPTH = 3
COLUMNS = 20_000
CELLS = 200_000_000
ROWS_ABOVE_HEADER = 500
PROBLEMS = 50
