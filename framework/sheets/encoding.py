"""Finding out how a text file is encoded."""

import codecs
import re
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from heurena.errors import InputError, InputWarning

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = (
    "cp1252",
    "cp949",
    "cp932",
    "gbk",
    "cp950",
    "cp1251",
    "cp1250",
    "cp1254",
    "cp1253",
    "mac_roman",
    "cp850",
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 65_536


@dataclass(frozen=True)
class Encoding:
    """A codec's name, and whether the file left it open to doubt."""

    name: str = "utf-8"
    guessed: bool = False

    def warn_if_guessed(self, source: str, texts: Iterable[str]) -> None:
        """Show the first of `texts` that would read differently in another code page."""
        doubtful = next((text for text in texts if not text.isascii()), None) if self.guessed else None
        if doubtful is not None:
            message = (
                f"{source} is not UTF-8 and was read as {self.name}, which gives {doubtful[:40]!r}. "
                "If that is wrong, save the file as UTF-8 or set the option encoding."
            )
            warnings.warn(message, InputWarning, stacklevel=3)


def find_encoding(data: bytes, source: str, stated: str | None, words: Collection[str]) -> Encoding:
    """A byte-order mark decides, then the user, then UTF-8; `words` may then identify a code page."""
    name = next((name for mark, name in _MARKS if data.startswith(mark)), None) or stated or _wide(data)
    if name is not None:
        _check_decodes(data, source, name)
        found: Encoding | None = Encoding(name)
    elif _decodes(data, "utf-8"):
        found = Encoding()
    else:
        if _is_mostly_utf8(data):
            _check_decodes(data, source, "utf-8")
        found = _code_page(data, words)
    mend = "Save it as UTF-8 text or set the option encoding."
    if found is None:
        raise InputError(f"{source} is not text in any encoding that can be recognised. {mend}")
    start = data[:_SAMPLE].decode(found.name, errors="ignore")
    if control := _CONTROL.search(start):
        line = start.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}, line {line}: {control[0]!r} is binary data, not text. {mend}")
    return found


def _decodes(data: bytes, name: str) -> bool:
    try:
        data.decode(name)
    except UnicodeError:
        return False
    return True


def _check_decodes(data: bytes, source: str, name: str) -> None:
    try:
        data.decode(name)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, errors="ignore").count("\n") + 1
        raise InputError(
            f"{source}, line {line}: this is not {name} text. "
            "Save the file as UTF-8 or set the option encoding to the right one."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{source}: unknown encoding {name!r}. Use a name such as utf-8, cp1252 or cp949."
        ) from None


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte in UTF-8, which a code page would hide by garbling every other accent."""
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - bad >= 3 * bad


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark, which shows in the zero half of every digit and separator."""
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) * 4 > min(len(data), _SAMPLE) and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, words: Collection[str]) -> Encoding | None:
    lines = (line[:400] for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(line for line, _ in zip(lines, range(200), strict=False))
    texts = {name: sample.decode(name, errors="ignore") for name in _CODE_PAGES if _decodes(data, name)}
    foreign = {word.casefold() for word in words if not word.isascii()}
    named = [name for name, text in texts.items() if foreign & set(re.findall(r"[^\W\d]+", text.casefold()))]
    texts = {name: texts[name] for name in named} or texts
    likeliest = _likeliest(sample, texts)
    return None if likeliest is None else Encoding(likeliest, guessed=len(named) != 1)


def _likeliest(sample: bytes, texts: dict[str, str]) -> str | None:
    # A table has too few letters for statistics, so the shapes of its words are asked first.
    for name in ("cp1252", "cp1250", "mac_roman", "cp850"):
        if name in texts and _is_latin(texts[name]):
            return name
    if "cp949" in texts and _is_hangul(texts["cp949"]):
        return "cp949"
    if len(texts) <= 1:
        return next(iter(texts), None)

    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(texts), threshold=1.0, enable_fallback=False).best()
    return match.encoding if match else next(iter(texts))


def _is_latin(text: str) -> bool:
    """Whether accented letters stand among plain ones, with no stray sign or capital inside a word."""
    text = re.sub(r"[\xa0°€£§µ×±–—‘’“”„«»…·²½]", " ", text)
    words = [word for word in re.findall(r"[A-Za-z\x80-\U0010ffff]+", text) if not word.isascii()]
    return all(
        word.isalpha()
        and (word[1:].islower() or word.isupper() or len(word) == 1)
        and (len(word) == 1 or re.search("[A-Za-z]", word))
        and not re.search(r"[^\x00-\x7f]{4}", word)
        for word in words
    )


def _is_hangul(text: str) -> bool:
    """Whether all is in the 2,350 everyday syllables; other code pages read as Korean give rare ones."""
    return all(c.isascii() or ("가" <= c <= "힣" and len(c.encode("euc_kr")) == 2) for c in text)
