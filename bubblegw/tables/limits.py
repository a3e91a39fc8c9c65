"""How large a table may be."""

from bubblegw.errors import InputError

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 25_000_000
MAX_BYTES = 300_000_000  # also for what a workbook unpacks to
MAX_LINE = 500_000  # characters in a row

# The layout is judged from the first SAMPLE_ROWS rows with numbers, sought in the first SAMPLE_LINES lines.
SAMPLE_ROWS = 200
SAMPLE_LINES = 10_000
# These bound the time that judging takes, whatever the lines hold.
SAMPLE_CELLS = 100_000
SAMPLE_CHARACTERS = 150_000


def too_large(most: int, what: str) -> InputError:
    return InputError(
        f"The table has more than {most:,} {what}, which is the limit set to save time and memory. "
        "Split it, or leave out what is not needed."
    )
