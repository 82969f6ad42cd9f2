"""The bytes of an input file, and its text in whichever encoding it was saved."""

import codecs
import difflib
import re
import stat
from pathlib import Path

from flamrad.errors import InputError

MAX_BYTES = 200_000_000  # of one input file

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# A code page leaves no mark, but the way it spells °C, ℃, µm or ± gives it away.
_TELLTALES = (
    (rb"\x81\x8e|\x81\x8bC|\x83\xcam|\x81\x7d ?\d", "cp932"),
    (rb"\xa1\xe6|\xa1\xe3C|\xa6\xccm|\xa1\xc0 ?\d", "gbk"),
    (rb"\xa1\xc9|\xa1\xc6C|\xa1\xbe ?\d", "cp949"),
    (rb"\xf8[CF]\b|[(\[]\xe6[mV][)\]]", "cp850"),
    (rb"\xa1[CF]\b", "mac_roman"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1e]")
# Its runs are bounded, or a long line of spaces would be tried in every division.
_ROW = re.compile(
    r'^[ \t"]*+[-+]? *+\d[-+\d.:/eE "]{0,60}[,;\t ] *+"?[-+]? *+\d.*+\n[ \t"\n]*+[-+]? *+[\d\0]', re.MULTILINE
)


def _missing(path: Path) -> str:
    """Advice on the first part of the path that does not exist."""
    try:
        lost = next(part for part in (path, *path.parents) if part.parent.is_dir())
        names = sorted(entry.name for entry in lost.parent.iterdir())
    except (OSError, StopIteration):
        return "Check the path."
    for name in names:
        if name != lost.name and name.casefold() == lost.name.casefold():
            return f'Did you mean "{name}"? Letter case matters here.'
    if near := difflib.get_close_matches(lost.name, names, n=1, cutoff=0.7):
        return f'Did you mean "{near[0]}"?' if near[0] != lost.name else f'"{lost.name}" leads nowhere.'
    return "Check the name." if lost == path else f'There is no folder "{lost.name}". Check the path.'


def read_bytes(path: Path) -> bytes:
    """The content of a regular file no larger than MAX_BYTES."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Name a file in it.", path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is not a regular file. Save the data to a file and name that.", path)
        if status.st_size > MAX_BYTES:
            raise InputError(
                f"the file holds {status.st_size / 1e6:.0f} MB, over the limit of "
                f"{MAX_BYTES / 1e6:.0f} MB. Export only the scan or traverse that is needed.",
                path,
            )
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"there is no such file. {_missing(path)}", path) from None
    except OSError as error:
        raise InputError(
            f"the file cannot be read ({error.strerror or error}). Check its permissions, "
            "and close any program that has it open.",
            path,
        ) from None
    except ValueError:
        raise InputError("this is not a valid file name. Write paths with / between folders.", path) from None


def _encoding(data: bytes) -> str:
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return next((page for sign, page in _TELLTALES if re.search(sign, data[:65536])), "cp1252")
    return "utf-8"


def _western(data: bytes) -> str:
    """Windows-1252, or UTF-8 with a few such bytes in it, as when two programs have written to one file."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\u00a0-\u03ff\u2000-\u22ff]", text)) < max(1, len(stray.findall(text)) / 2):
        return data.decode("cp1252")
    return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def is_binary(data: bytes) -> bool:
    """Whether the bytes are no text in any encoding. Zero bytes prove nothing: text is padded with them."""
    head = data[:65536]
    if head.startswith(tuple(mark for mark, _ in _MARKS)):
        return False
    wide = _encoding(head)
    text = head.decode(wide if wide.startswith("utf-16") else "latin-1", "replace")
    return len(_CONTROL.findall(text)) > max(2, (len(text) - text.count("\0")) / 200)


def _without_padding(text: str) -> str:
    """Drop the zero bytes that fill out the fields of a header. Among the rows they mark lost data."""
    rows = _ROW.search(text)
    header = text[: rows.start() if rows else 0]
    # A block of them may be a lost sector with rows in it, unless a line of words still follows.
    block = header.rfind("\0" * 512)
    lost = block >= 0 and not re.search(r"\n[^\w\n]*+[^\W\d]", header[block:])
    if lost or re.search(r"\0[-+.\d ]*[,;\t][-+.,;\t\d ]*\d *\n\Z", header[-400:]):  # it runs into a row
        return text
    return header.replace("\0", "") + text[len(header) :]


def decode(data: bytes, path: Path, encoding: str | None = None, padded: bool = False) -> str:
    """The text, with "\\n" for every line end. A byte-order mark outranks `encoding`.

    With `padded`, zero bytes are passed over above the first row of numbers.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _encoding(data)
    try:
        text = data.decode(name) if marked or encoding or name != "cp1252" else _western(data)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "replace").count("\n") + 1
        remedy = "Save it as UTF-8"
        if not marked:
            remedy += ', or for a data file name its code page in the entry, as in encoding = "cp1251"'
        raise InputError(
            f"this is not {name} text, or it is damaged. {remedy}.", path, f"line {line}"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f'encoding = "{name}" is not a known text encoding. Try "utf-8", "utf-16" or "cp1252".', path
        ) from None
    # DOS programs end a file with Ctrl-Z, and loggers pad theirs with zero bytes.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if padded and "\0" in text:
        text = _without_padding(text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            "this is not a text file, or it is damaged: it holds zero bytes. Export it again as text.",
            path,
            f"line {line}",
        )
    return text
