"""The one place where a file's bytes become text."""

import codecs
import os
import re
from collections.abc import Collection

from eqrun.case import limits
from eqrun.errors import CaseError, Fault

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "rich text",
    b"MATLAB 5": "a binary MAT file",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932", "gbk")
# Other code pages, read as Western European, give symbols inside words or runs of accented letters.
_GARBLED = (
    r"[^\x00-\x7f]{4}|[\x81\x8d\x8f\x90\x9d\ufffd]|[a-z][\u0160\u0152\u017d\u0178\xc0-\xde][a-z]"
    r"|[A-Za-z][\u201a\u0192\u201e\u2020\u2021\u02c6\u2030\u201d\xa1-\xac\xaf\xb1-\xb3\xb6\xb8-\xbf][A-Za-z]"
    r"|[\xa3\xa5\xaf][a-z\xe0-\xff]"
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    file = os.fspath(path)
    try:
        with open(path, "rb") as stream:
            chunks, size = [], os.fstat(stream.fileno()).st_size
            # A pipe has no size until it has been read.
            while size <= limits.FILE_BYTES and (chunk := stream.read(max(size, 2**20))):
                chunks.append(chunk)
                size = sum(map(len, chunks))
    except (OSError, ValueError) as error:
        raise CaseError([Fault((), f"cannot be read: {getattr(error, 'strerror', error)}", file)]) from None
    if size > limits.FILE_BYTES:
        raise CaseError([Fault((), f"is larger than the limit of {limits.FILE_BYTES // 2**20} MiB per file", file)])
    return b"".join(chunks)


def decode(
    raw: bytes, file: str, encoding: str | None = None, names: Collection[str] = (), notes: list[Fault] | None = None
) -> str:
    """Text with plain line ends. `encoding` and `names` help where the file is not Unicode; a guess goes in `notes`."""
    if kind := next((kind for mark, kind in _NOT_TEXT.items() if raw.startswith(mark)), None):
        raise CaseError([Fault((), f"is {kind}, not plain text; save it as text (a table as CSV or Parquet)", file)])
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if not marked and raw[:200].count(0) > len(raw[:200]) // 8:
        marked = "utf-16-le" if raw[1:200:2].count(0) > raw[0:200:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(marked or "utf-8")
    except UnicodeError:
        if marked:
            message = f"starts as {marked.upper()} text but does not go on as such; save it again as UTF-8"
            raise CaseError([Fault((), message, file)]) from None
        text = _legacy(raw, file, encoding, names, [] if notes is None else notes)
    # Joined files carry byte-order marks in the middle, and old tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _legacy(raw: bytes, file: str, encoding: str | None, names: Collection[str], notes: list[Fault]) -> str:
    if declared := re.match(rb"#.*?coding[:=]\s*([-\w.]+)", raw[:200]):
        encoding = declared[1].decode()
    if encoding:
        try:
            return raw.decode(encoding)
        except (LookupError, ValueError):
            raise CaseError([Fault((), f"cannot be read in the encoding {encoding!r}", file)]) from None
    lenient = raw.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise CaseError([Fault((), "is UTF-8 but for a byte on this line; type the line again", file, line)])
    if telling := [name for name in names if not name.isascii()][:50]:
        readings = (raw.decode(page, errors="replace") for page in _CODE_PAGES)
        scored = ((sum(name in text for name in telling), text) for text in readings if "\ufffd" not in text)
        count, text = max(scored, key=lambda pair: pair[0])
        if count:
            return text
    text = raw.decode("cp1252", errors="replace")
    data = re.sub(r"(?m)(^|\s)#.*", r"\1", text)
    garbled = re.search(_GARBLED, data)
    if found := garbled or re.search(r"[^\x00-\x7f]", data):
        line = data.count("\n", 0, found.start()) + 1
        seen = data.split("\n")[line - 1].strip()[:60]
        fix = "save it as UTF-8, or name its code page in a first line such as `# encoding: cp1250`"
        if garbled:
            raise CaseError([Fault((), f"is not UTF-8, and its encoding is unclear ({seen!r}); {fix}", file, line)])
        notes.append(Fault((), f"is not UTF-8 and was read as Windows-1252 ({seen!r}); if wrong, {fix}", file, line))
    return text
