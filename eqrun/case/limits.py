"""How much input eqrun takes. docs/reference/errors.md lists these for users."""

FILE_BYTES = 128 * 2**20
UNPACKED_BYTES = 8 * FILE_BYTES  # of a workbook or a Parquet file
TABLE_CELLS = 20_000_000
NESTING = 32
ALIASED_VALUES = 5_000_000
EXTENDS_DEPTH = 16
LARGEST = 1e100  # products of a few such numbers still fit a float
STATES = 2_000_000
UNKNOWNS = 100_000_000
FAULTS_PER_VALUE = 20  # beyond this, a column of wrong numbers would bury every other fault
