"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re

from meetpass.problems import BadInput, Problem

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "cp936", "cp949", "cp950", "cp850"]
# What other code pages look like when read as Windows-1252: long runs of accents, or symbols inside words.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|\ufffd|[A-Za-z][ƒ†‡ˆ‰‹›˜¡-©«-¬¯±µ¶¸¹¼-¿÷„‚”][A-Za-z]|[£¥¯¼¾][A-Za-zÀ-ÿ]{2}")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAVE_AS_UTF8 = "Save it as UTF-8 (in Excel, 'CSV UTF-8')."


def decode(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The text of a file, raising `BadInput`. A byte-order mark outranks `encoding`.

    No file says which code page it is in, so the one chosen is told in `notes`. A caller that has nowhere to show
    notes gets Windows-1252 or a refusal.
    """
    if name := next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _bare_utf16(data):
        text = _strictly(data, name)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            _refuse_binary(data.decode("latin-1"))
            text = _from_code_page(data, notes)
    _refuse_binary(text)
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _refuse_binary(text: str) -> None:
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise BadInput(Problem("file", f"It is not a text file: line {line} holds binary data.", _SAVE_AS_UTF8))


def _bare_utf16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"Byte {error.start + 1} is not valid {encoding} text."
        raise BadInput(Problem("file", message, _SAVE_AS_UTF8)) from None
    except (LookupError, ValueError):
        fix = "Use a name such as utf-8, cp1252 or cp1251."
        raise BadInput(Problem("encoding", f"There is no encoding {encoding[:40]!r}.", fix)) from None


def _from_code_page(data: bytes, notes: list[str] | None) -> str:
    text, name = data.decode("cp1252", errors="replace"), "cp1252"
    if re.search("[ÂÃ][\xa0-\xbf]", text):
        line = data.decode("utf-8", errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise BadInput(Problem("file", f"It mixes UTF-8 with another encoding, at line {line}.", _SAVE_AS_UTF8))
    if garbled := _GARBLED.search(text):
        line = text.count("\n", 0, garbled.start()) + 1
        message = f"It is neither UTF-8 nor Western European text (line {line}), and does not say what it is."
        hint = f" Or give its encoding, which may be {_likely(data)}." if notes is not None else ""
        raise BadInput(Problem("file", message, _SAVE_AS_UTF8 + hint))
    if notes is not None and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        notes.append(f"The file is not UTF-8, and was read as {name}. If '{word[0]}' looks wrong, give its encoding.")
    return text


def _likely(data: bytes) -> str:
    # A few place names are too little for detection to be trusted, so it only advises.
    from charset_normalizer import from_bytes

    matches = from_bytes(data[:100_000], cp_isolation=_CODE_PAGES)
    return " or ".join([match.encoding for match in matches][:3] or _CODE_PAGES[:2])
