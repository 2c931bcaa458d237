"""Read a table from a file of any format, or from a data frame."""

import io
import os
import zlib
from collections.abc import Collection, Sequence
from typing import Any

from eqrun.case import limits
from eqrun.case.documents.file_names import is_frame, split_sheet
from eqrun.case.documents.text_file import read_bytes
from eqrun.case.sheets.formats.delimited import read_delimited
from eqrun.case.sheets.formats.frames import read_frame, read_parquet
from eqrun.case.sheets.formats.workbook import WORKBOOK_MARKS, Workbook
from eqrun.case.sheets.headings import Vocabulary
from eqrun.case.sheets.sheet import Options, Sheet
from eqrun.case.sheets.tidying import tidied
from eqrun.errors import CaseError, Fault

# A path, `book.xlsx#Sheet`, a pandas or polars frame, an Arrow table or a structured NumPy array.
TableLike = Any
_GZIP = b"\x1f\x8b"


def read_sheet(
    source: TableLike, expected: Collection[str] = (), options: Options | None = None, likely: Sequence[str] = ()
) -> Sheet:
    """Raises CaseError.

    `expected` are headings and names likely to occur: they tell the header from a title. `likely` are names of the
    sheet to take from a workbook that has several, if `source` names none.
    """
    known = Vocabulary(expected)
    if is_frame(source):
        return tidied(read_frame(source, options or Options()), known)
    if not isinstance(source, str | os.PathLike):
        raise CaseError([Fault((), f"a table is a file's name or a data frame; found {type(source).__name__}")])
    path, part = split_sheet(source)
    file = TableFile(path)
    return file.read(file.book.sheet_name(part, likely) if file.book else "", known, options or Options())


class TableFile:
    """Its content tells its format, so a workbook may have any ending."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.file, self._raw = os.fspath(path), read_bytes(path)
        if self._raw.startswith(_GZIP):
            self._raw = _unzipped(self._raw, self.file)
        self.book = Workbook(self._raw, self.file) if self._raw.startswith(WORKBOOK_MARKS) else None

    def read(self, sheet_name: str, known: Vocabulary, options: Options) -> Sheet:
        if self.book:
            return tidied(self.book.read(sheet_name, known, options), known)
        if self._raw.startswith(b"PAR1") or self.file.lower().endswith(".parquet"):
            return tidied(read_parquet(self._raw, self.file, options), known)
        return tidied(read_delimited(self._raw, self.file, known, options), known)


def _unzipped(raw: bytes, file: str) -> bytes:
    import gzip

    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise CaseError([Fault((), f"is a damaged gzip file: {error}", file)]) from None
    if len(content) > limits.FILE_BYTES:
        raise CaseError([Fault((), f"unpacks to more than the limit of {limits.FILE_BYTES >> 20} MiB", file)])
    return content
