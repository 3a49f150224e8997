"""Turn text in the encodings that people save into UTF-8."""

import codecs
import io
import re

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WORD_BREAK = re.compile(r'[\s,;"]', re.ASCII)
_SAVE_AS_UTF8 = "Save the file as UTF-8 (in Excel: CSV UTF-8)."
# Other code pages read as Windows-1252 give runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}"  # Cyrillic, Greek
    r"|(?<![^\W\d])[À-ÿ]{2,}(?![^\W\d])"
    r"|[^\W\d][\u0192\u2020\u2021\u02c6\u2030\u2039\u203a\u02dc¡-¦¨¬¯±³¶\xb8¹¼-¿\xd7÷][^\W\d]"
    r"|Ÿ"
    r"|Ã[\x80-¿]"  # UTF-8 further down
)


class UndecodableError(Exception):
    """Bytes that are no text in a known encoding. `line` is where that shows, if it is known."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.line = line


def to_utf8(data: bytes) -> tuple[bytes, str | None]:
    """The text as UTF-8 without byte-order marks, and a caveat if its encoding had to be inferred."""
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise UndecodableError(
                f"The {encoding.upper()} text is cut off or damaged. {_SAVE_AS_UTF8}"
            ) from None
    if b"\0" in data:
        raise UndecodableError(
            "There is a zero byte, so this is not text. If it is in a binary format, ado_duck does not read that. "
            "Export it as CSV.",
            _line_at(data, data.index(b"\0")),
        )
    if data.isascii():
        return data, None
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return _from_code_page(data, error.start)
    # Files that were joined end to end have a mark at each seam.
    return data.replace(codecs.BOM_UTF8, b""), None


def as_text(stream: io.BufferedReader) -> io.TextIOWrapper:
    """The stream as text, for a file that is never seen whole. Bytes that cannot be decoded come as U+FFFD."""
    return io.TextIOWrapper(stream, _wide_encoding(stream.peek(400)) or "utf-8-sig", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """The name of the encoding if the first bytes show UTF-16 or UTF-32, and otherwise None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes, at: int) -> tuple[bytes, str]:
    """Decode as Windows-1252, with a caveat, or raise if that gives nonsense. `at` is where UTF-8 failed."""
    text = data.decode("cp1252", errors="replace")
    line = _line_at(data, at)
    word = _WORD_BREAK.split(text[max(at - 20, 0) : at])[-1] + _WORD_BREAK.split(text[at : at + 20])[0]
    partly_utf8 = not data[:at].isascii()
    if partly_utf8 or "\ufffd" in text or _NOT_WESTERN.search(text):
        raise UndecodableError(
            f"{word!r} is not UTF-8, and the file does not name its encoding or code page. {_SAVE_AS_UTF8}",
            line,
        )
    return text.encode(), (
        f"The text is not UTF-8, and was read in the encoding Windows-1252: line {line} has {word!r}. "
        f"If that is misspelt, the code page is another. {_SAVE_AS_UTF8}"
    )


def _line_at(data: bytes, at: int) -> int:
    return data.count(b"\n", 0, at) + 1
