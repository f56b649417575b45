"""Which legacy encoding makes likely words of text that is not in Latin letters.

A layer's text is a few short names, too little for a general detector. So each reading is weighed
by how common its letters are in the language, and by whether they stand where they can.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

# Log-likelihoods: of a sign that the language lacks, and the lead that settles the matter.
_FOREIGN, _CLEAR = -14.0, 2.0
_PUNCTUATION = "№«»–—’“”°·\xa0，。、（）・\u3000،"
_CYRILLIC = "оаеинрсктвлйдмупяьгыбчзхжшюцієїщфэёъјљњћђўґџ"
# Each alphabet from its commonest letter down, and what no word of it has.
_ALPHABETS = {
    "cp1251": (_CYRILLIC, r"\b[ьыъ]|[бвгджзклмнпрстфхцчшщ]й"),
    "cp1253": ("αοιετνςρσκλμηπυάίόέγδήωύθχβώφξζψϊϋΐ", r"ς\w|σ\b|[άέήίόύώ]\w*[άέήίόύώ]"),
    "cp1255": ("יוהלראתבמנשעםדקחפסכןגטצזףךץ׳״", r"[ךםןףץ]\w|\w[כמנ]\b"),
    "cp1256": ("اليمورنبةدعتسهحقفكجشطصأخزىغضإثذئءظآؤپچگکژ", r"[ةى]\w"),
    "cp874": ("านรอกเงม่ยลว้ัดทีสตบิะปคหแพขจุชไืูใโ็ึำ์ผถซศษธณญภฉฝฟฐฮฎฏฒฬฤฆฑๆ๊๋ฯ", r"(^|[เแโใไ])[ะ-ฺ็-๎]"),
}
_ALPHABETS |= dict.fromkeys(("cp866", "koi8_r"), _ALPHABETS["cp1251"])
# The signs that place names are full of, and the lead bytes of the everyday ones.
_HANZI = "第市区區县縣省镇鎮乡鄉村街道路里东東西南北中山河江湖海城州新大安平阳陽门門社上下"
_KANJI = "第市区町村県郡丁目東西南北中山川田大本上下野島原字のかいしまた"
_HANGUL = "시군구동읍면리도로가산천주성남북서대경광부강원수정안양신제전중"
# The next commonest in the names of places, wards and service areas.
_MORE_HANZI = (
    "片号號组組队隊网網格段期部分单單元选選学學校小一二三四五六七八九十百千万萬天长長华華金石"
    "水林田龙龍凤鳳云雲高家庄莊园園场場桥橋港湾灣口头頭岭嶺峰溪泉沙塘坪店集屯寨堡营營关關京广廣"
    "宁寧兴興和永福德文化武昌明光春清白红紅黄黃青花太民人工业業开開发發建设設胜勝利公前后後老古"
    "台临臨江源川丰豐康乐樂泰庆慶吉祥富国國自治族旗站所局管理服务務责責任销銷售配送域名称稱"
)
_MORE_HANGUL = (
    "선거역권투표소학교지사점팀호번통반일이삼오육칠팔울인충청평화곡림촌포항진해영장문월명미내"
    "상하고금기김나노논마매목무방백범보복봉석송순암야여연완용우운유은의임자재조종창철초파풍한"
    "함합현홍효흥계공관괴담당덕두등라래령룡모별본세승아악옥온왕외위작잠죽증태택판행황회"
)
_PLAIN_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_IDEOGRAPHS = {
    "gb18030": (_HANZI, _MORE_HANZI, range(0xB0, 0xD8), 0xA1, 3755),
    "cp950": (_HANZI, _MORE_HANZI, range(0xA4, 0xC7), 0x40, 5401),
    "cp949": (_HANGUL, _MORE_HANGUL, range(0xB0, 0xC9), 0xA1, 2350),
    "euc_jp": (_KANJI, _MORE_HANZI, [0xA4, 0xA5, *range(0xB0, 0xD0)], 0xA1, 3134),
    "cp932": (_KANJI, _MORE_HANZI, range(0x82, 0x99), 0x40, 3134),
}


def is_latin(sample: bytes) -> bool:
    """Accents come alone or in pairs among ASCII letters; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    return sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs)) / 3


def likeliest(sample: bytes, encodings: Iterable[str]) -> list[str]:
    """The encodings that read the sample about as well as the best; none if all read it badly."""
    # A word that stands in every row is evidence only once.
    words = [word for word in dict.fromkeys(sample.split()) if not word.isascii()][:500]
    weighers: dict[str, Callable[[str], float]] = {
        **{name: partial(_as_letters, *about) for name, about in _ALPHABETS.items()},
        **{name: partial(_as_ideographs, name) for name in _IDEOGRAPHS},
    }
    scores = {}
    for name in (name for name in encodings if name in weighers):
        texts = {re.sub(r"[0-9]+", "", word.decode(name, "ignore")) for word in words}
        scores[name] = sum(map(weighers[name], texts))
    size = sum(byte > 127 for word in {re.sub(rb"[0-9]+", b"", w) for w in words} for byte in word)
    best = max(scores.values(), default=-math.inf)
    if best < _FOREIGN / 2 * size:
        return []
    return [name for name, score in scores.items() if score > best - _CLEAR]


def _as_letters(letters: str, misplaced: str, word: str) -> float:
    lower = word.lower()
    # Each letter is a tenth rarer than the one before it.
    score = sum(
        math.log(0.1) - 0.1 * letters.index(sign) if sign in letters else _as_other(sign)
        for sign in lower
        if not sign.isascii()
    )
    faults = len(re.findall(misplaced, lower)) * (not word.isupper() or "ς" not in letters)
    faults += sum(one.islower() and other.isupper() for one, other in pairwise(word))
    faults += len(re.findall(r"[a-z](?=[^\W\x00-\x7f])|[^\W\x00-\x7f](?=[a-z])", lower))
    # A capital and then small letters are unlikely to be chance.
    return score + faults * _FOREIGN / 2 + 2 * (len(word) > 2 and word.istitle())


def _as_other(sign: str) -> float:
    return -5.0 if sign in _PUNCTUATION else _FOREIGN


def _as_ideographs(encoding: str, word: str) -> float:
    usual, common, leads, least_trail, count = _IDEOGRAPHS[encoding]
    score = 0.0
    for sign in (sign for sign in word if not sign.isascii()):
        code = sign.encode(encoding, "replace")
        if sign in usual:
            score += math.log(0.4 / len(usual))
        elif sign in common:
            score += math.log(0.35 / len(common))
        elif len(code) == 2 and code[0] in leads and code[1] >= least_trail:
            score += math.log(0.25 / count) + _as_syllable(sign)
        else:
            score += _as_other(sign)
    return score


def _as_syllable(sign: str) -> float:
    """Most of Korean is in the syllables with no doubled consonant and a plain ending."""
    if not "가" <= sign <= "힣":
        return 0.0
    return 0.7 if _PLAIN_SYLLABLE.fullmatch(unicodedata.normalize("NFD", sign)) else -2.5
