"""From bytes to text. Digits are alike in all legacy code pages, so a wrong guess can only garble a name."""

import codecs
import re

from fsqlab.io.names import UNSPACED_TIME_WORDS

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 4096
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1a\ufffd]")


def _code_page(data: bytes) -> str:
    """The likeliest legacy encoding. Western text has its accents singly, and other scripts come in runs."""
    head = data[:65536].rpartition(b"\n")[0] or data[:65536]
    readings = {}
    for encoding in ("cp932", "gbk", "cp949", "cp950", "cp1251"):
        try:
            readings[encoding] = head.decode(encoding)
        except UnicodeDecodeError:
            continue
        if any(word in readings[encoding].lower() for word in (*UNSPACED_TIME_WORDS, "время", "дата")):
            return encoding
    # Only Shift-JIS starts its common characters with bytes that Windows-1252 keeps for punctuation.
    if "cp932" in readings and re.search(rb"[\x81-\x9f][\x80-\xfc]|(?:[\x81-\x9f][\x40-\x7e]){2}", head):
        return "cp932"
    if re.search(rb"[\xe0-\xff]{4}", head):
        return "cp1251"
    return "gbk" if "gbk" in readings and re.search(rb"[\xa1-\xfe]{4}", head) else "cp1252"


def decode(data: bytes) -> str | None:
    """The text with plain line ends and plain digits, or None if the bytes are not text."""
    head = data[:_HEAD]
    encoding = next((name for bom, name in _BOMS if head.startswith(bom)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        if b"\n\0" not in head and b"\0\n" not in head and b"\r" not in head:
            return None
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = data.decode(_code_page(data), errors="replace")
    text = text.rstrip("\0\x1a")
    if len(_CONTROLS.findall(text[:_HEAD])) > max(2, min(len(text), _HEAD) / 50):
        return None
    for old, new in (("\ufeff", ""), ("\0", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        text = text.replace(old, new)  # one at a time, so that a large file is held at most twice
    return plain_digits(text)


def plain_digits(text: str) -> str:
    """Text without the full-width digits and signs that East Asian keyboards type."""
    if text.isascii():
        return text
    return re.sub("[\uff01-\uff5e]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text).replace("\u3000", " ")
