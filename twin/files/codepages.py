"""Which legacy code page a text is in, or that this is not clear.

charset-normalizer always names a winner, and on a few place names often the wrong one: it reads Köln as Chinese. So it
is believed only where it has enough text and a clear lead. On less, Windows-1252 and GBK are told by their words.
"""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from charset_normalizer import CharsetMatch

ALPHABETS = ("àáâäåæçèéêëíîïñóôöœúûüßºª", "àáâãçéêíóôõúºª", "àçèéíïìòóùúü", "åæøé")
"""Letters that may share a word. Those that stand for ř, ě, ň or ő in Windows-1250 must keep to one language."""
HANGUL = (
    "가간강개거경계고곡공과관광교구국군귀금기김나남내노논다단당대덕도동두라래로류리릉마만명모목무문물미민반발방배백"
    "보본봉부북분사산삼상서석선성세센소속송수순시신아악안암야양업여역연영예오옥용우운울원월유은을의이익인일자장전점"
    "정제조종주중지진창천철청초춘충타탄태택터통파판평포하한함항해허현호홍화황흥브"
)
"""The syllables of most Korean place names, whose bytes are also common Chinese characters."""
SIGNS = "\u00a0€£¥¢§©®™°±²³µ·×÷«»‘’‚“”„–—…•¿¡½¼¾´"
WITHIN_WORDS = "\u00a0·’–—´×…"
WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
RUN = re.compile(rb"[@-~\x80-\xff]+")
"""A word in any code page: in those of East Asia, the second byte of a character may look like a bracket."""
LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1258", "mac_roman", "cp850", "cp852")
"""These differ in too few letters for their frequencies to tell them apart."""
PAGES = {
    "cp1252": "Windows-1252 (Western European)",
    "gb18030": "GBK (Chinese)",
    "big5": "Big5 (Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "euc_jp": "EUC-JP (Japanese)",
    "cp949": "Windows-949 (Korean)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "koi8_r": "KOI8-R (Cyrillic)",
    "cp866": "DOS 866 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp874": "Windows-874 (Thai)",
}
FEWEST_BYTES = 50
"""Of distinct words in another script than the Latin, for the detector to be asked."""
CHAOS_LEAD, COHERENCE_LEAD = 0.1, 0.2
MOST_READINGS = 8


def code_page(sample: bytes) -> str | None:
    """The code page of text that is not UTF-8, or None if the evidence is not clear."""
    words = _words(sample)
    if all(_is_western(word.decode("cp1252", "replace")) for word in words):
        return "cp1252"
    letters = b"".join(words)
    if sum(byte > 127 for byte in letters) >= max(FEWEST_BYTES, len(letters) / 2) and (ranked := _ranked(sample)):
        best, *others = ranked
        if best.encoding not in LATIN and all(_leads(best, other) for other in others):
            return best.encoding
    return "gb18030" if _is_chinese(sample) and not _may_be_korean(sample) else None


def telling_word(sample: bytes) -> bytes:
    """The word by which a person can best tell whether a code page is right."""
    words = _words(sample)
    return next((word for word in words if not _is_western(word.decode("cp1252", "replace"))), words[0])[:24]


def readings(sample: bytes) -> dict[str, str]:
    """What the most telling word may be, and in which code page: a person sees at once which is right."""
    word = telling_word(sample)
    found: dict[str, str] = {}
    likeliest = [page for match in _ranked(sample) for page in match.could_be_from_charset]
    usual = [*LATIN[:3], *likeliest, *PAGES, *LATIN]
    for encoding in usual:
        if (text := word.decode(encoding, "replace")).isalpha():
            found.setdefault(text, encoding)
    return dict(list(found.items())[:MOST_READINGS])


def _words(sample: bytes) -> list[bytes]:
    return list(dict.fromkeys(word for word in WORD.findall(sample) if not word.isascii()))


def _ranked(sample: bytes) -> list["CharsetMatch"]:
    from charset_normalizer import from_bytes  # slow to import, and most files are UTF-8

    words = dict.fromkeys(word for word in RUN.findall(sample) if not word.isascii())
    return list(
        from_bytes(b" ".join(words), cp_isolation=[*LATIN, *PAGES], preemptive_behaviour=False, enable_fallback=False)
    )


def _leads(best: "CharsetMatch", other: "CharsetMatch") -> bool:
    return other.chaos - best.chaos >= CHAOS_LEAD or best.coherence - other.coherence >= COHERENCE_LEAD


def _is_western(text: str) -> bool:
    if re.search(rf"[^\W\d_][{''.join(set(SIGNS) - set(WITHIN_WORDS))}]+[a-z]|^[£¥³][^\W\d_]{2}", text):
        return False
    if text and not re.search(r"[A-Za-z\u00a0]", text) and len(text) > 1:
        return all(sign in "€°«»“”„–—…" for sign in text)
    for word in re.split(f"[{SIGNS}]", text):
        accented = {letter.lower() for letter in word if not letter.isascii()}
        if not any(accented <= set(alphabet) for alphabet in ALPHABETS):
            return False
        if re.search(r"[^\x00-\x7f]{4}|[a-z][À-Þ]|[À-Þ]{2}[a-z]|[A-Z][À-Þ][à-ÿ]|[ìù]\w|[a-z]ñ$", word):
            return False
    return True


def _is_chinese(data: bytes) -> bool:
    try:
        text = data.decode("gb18030")
    except UnicodeDecodeError as error:
        if error.start < len(data) - 1:  # a sample may end within a character
            return False
        text = data[:-1].decode("gb18030")
    codes = [letter.encode("gb18030") for letter in text if not letter.isascii()]
    # The rows of GB 2312 that hold punctuation and the 3,755 commonest characters.
    common = [code[0] for code in codes if code[1] > 0xA0 and (0xB0 <= code[0] <= 0xD7 or code[0] in (0xA1, 0xA3))]
    rare = sum(code[0] <= 0xA0 or code[1] <= 0xA0 for code in codes)
    return bool(common) and len(common) >= 0.6 * len(codes) and rare <= 0.1 * len(codes)


def _may_be_korean(sample: bytes) -> bool:
    letters = {letter for letter in sample.decode("euc_kr", "replace") if not letter.isascii()}
    if not all("가" <= letter <= "힣" for letter in letters):
        return False
    has_spaces = re.search(rb"[\xa1-\xfe] [\xb0-\xc8]", sample)  # Chinese has none between words
    return bool(has_spaces) or len(letters) >= 16 or len(letters & set(HANGUL)) > 0.6 * len(letters)
