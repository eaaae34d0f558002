"""Which code page a text was saved in, where it is not Unicode.

A log or a schedule has too few words for statistics alone. So the pages that spell possible words
are found first, and charset-normalizer chooses among those.
"""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

WESTERN = "cp1252"
PAGES = {
    WESTERN: "Western",
    "cp1250": "Central European",
    "iso8859_2": "Central European",
    "cp1251": "Cyrillic",
    "gb18030": "Simplified Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "euc_jp": "Japanese",
    "koi8_r": "Cyrillic",
    "cp866": "Cyrillic",
}
"""The commoner come first."""
_EVERYDAY = {
    "gb18030": (b"\xb0\xa1", b"\xd7\xf9", "gb2312"),
    "cp932": (b"\x82\x9f", b"\x98\x72", "shift_jis"),
    "euc_jp": (b"\xa4\xa1", b"\xcf\xd3", "euc_jp"),
    "cp949": (b"\xb0\xa1", b"\xc8\xfe", "euc_kr"),
    "cp950": (b"\xa4\x40", b"\xc6\x7e", "big5"),
}
"""The codes of the everyday characters in each national standard, as recalled."""
_MOST_PHRASES, _LONGEST_PHRASE = 300, 200
_ENOUGH_BYTES = 10  # beyond ASCII; with fewer, statistics do no better than the order of PAGES
_SIGNS = re.compile(
    r"(?<![^\W\d])[cdkm]?m[²³]|[°º¡ø] ?[CFKС](?![^\W\d])|(?<![^\W\d])µ(?=[a-zA-Z]\b)"
    r"|(?:\b[Nn]|\d)[°ºª]|[¿¡](?=[A-Z][a-zé])"
    r"|(?<=[A-Za-z])[’´·–—×](?=[A-Za-z])|[\u00a0℃（）、，：・]"
)
"""As engineers use them, even against a letter."""
_PUNCTUATION = "°±×÷·µ²³½¼¾§©®™€£‰–—‘’‚“”„«»…•№"
_MISSPELT = re.compile(
    r"[ìù][a-z]|È[a-z]|[Œœ](?![uidnl])|[À-ÿ]{3}|[À-ž]{5}|\b[À-ž]{2,}\b"
    r"|\b[ÁÂÃÇÊËÌÎÏÐÑÒÔÕÙÛÝÞĂĎĘĚĹŃŇŔŮĐŢ]\b|[À-ž]{2}i[À-ž]{2}"
    r"|[aeio]è\b|Ÿ|\b[ЪЫЬъыь]|[ЂЃЉЊЌЋЏЅђѓљњќћџѕҐґ]"
)
"""What Western languages, and those commonly written in Cyrillic, hardly ever have."""
_TRADE_WORDS = re.compile(
    "(?i)čas|stěn|střech|průvlak|příč|překlad|żebro|ścian|słup|płyt|podciąg|pięt|idő|hőm|tető|"
    "ploča|plošča|peć|placă|grindă|stĺp|врем|темп|печ|плит|балк|стен|колон|мин|"
    "[时時][间間刻]|[温溫]度|[炉爐楼樓板梁樑柱墙牆壁床]|スラブ|시간|온도|슬래브|기둥|벽|보"
)
"""Time, temperature, furnace, and the names of members."""


def decode(data: bytes, page: str) -> str:
    if page != WESTERN:
        return data.decode(page, "replace")
    # This also reads a file that mixes cp1252 with UTF-8.
    return re.sub(
        "[\udc80-\udcff]+",
        lambda odd: odd[0].encode("utf-8", "surrogateescape").decode(WESTERN, "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def _script(letter: str) -> str:
    name = unicodedata.name(letter, "?").split()[0]
    return "CJK" if name in ("HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL") else name


def _is_everyday(letter: str, page: str) -> bool:
    if letter == "ー" or page not in _EVERYDAY:
        return True
    first, last, standard = _EVERYDAY[page]
    code = letter.encode(standard, "ignore")
    return len(code) == 2 and first <= code <= last


def _faults_of_a_word(word: str, page: str) -> int:
    """`word` has letters, and signs beyond ASCII."""
    letters = [c for c in word if c.isalpha() and c != "µ"]
    scripts = {_script(letter) for letter in letters}
    faults = sum(c not in letters and c not in _PUNCTUATION for c in word)
    faults += len(scripts - {"LATIN", "CYRILLIC", "CJK"})
    if letters:
        faults += sum(c in "°±÷²³½¼¾§©µ‰€£" for c in word)
        faults += sum(c in _PUNCTUATION for c in word[1:-1])
    if "CJK" in scripts:
        faults += sum(_script(c) == "CJK" and not _is_everyday(c, page) for c in letters)
        return faults + any(map(str.islower, letters))
    is_cased = not re.search("lU|UUl", "".join(map(_case, word)))
    return faults + (len(scripts) > 1) + (not is_cased) + len(_MISSPELT.findall(word))


def _case(letter: str) -> str:
    """Of letters beyond ASCII only, since "kN" and "GasTemp" are ordinary."""
    if letter.islower():
        return "l"
    return "U" if letter.isupper() and not letter.isascii() else " "


def _doubt(sample: bytes, page: str) -> tuple[int, int]:
    """The least is the best: few faults, and then many words of the trade."""
    text = decode(sample, page)
    words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", _SIGNS.sub(" ", text))
    faults = sum(_faults_of_a_word(word, page) for word in set(words) if not word.isascii())
    return faults + text.count("\ufffd"), -len(set(_TRADE_WORDS.findall(text)))


@lru_cache(maxsize=8)
def _page_of_sample(sample: bytes) -> str:
    doubts = {page: _doubt(sample, page) for page in PAGES}
    if doubts[WESTERN][0] == 0:  # then only a word of the trade speaks for its neighbour
        return min((WESTERN, "cp1250"), key=doubts.__getitem__)
    best = [page for page in PAGES if doubts[page] == min(doubts.values())]
    if len(best) > 1 and WESTERN not in best and sum(b > 127 for b in sample) >= _ENOUGH_BYTES:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=best, preemptive_behaviour=False).best():
            return next((page for page in best if page in match.could_be_from_charset), best[0])
    return best[0]


def page_of(data: bytes) -> str | None:
    """None for UTF-8."""
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return None
    phrases: dict[bytes, None] = {}
    for line in (line for line in data.splitlines() if not line.isascii()):
        parts = (part for part in re.split(rb'[\t,;"]', line) if not part.isascii())
        phrases |= dict.fromkeys(part[:_LONGEST_PHRASE] for part in parts)
        if len(phrases) >= _MOST_PHRASES:
            break
    return _page_of_sample(b"\n".join(list(phrases)[:_MOST_PHRASES]))
