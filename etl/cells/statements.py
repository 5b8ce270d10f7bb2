"""What a title, a sheet's name or a file's name says about a table.

A text is understood only if every word in it is. The vocabulary here can turn a doubt into a
refusal, but a word that it lacks is never taken to be harmless.
"""

import re
import unicodedata
from dataclasses import dataclass

from salmondb.etl.cells.units import UNIT_OF_WORD, names_multiple
from salmondb.schemas.areas import AREAS, find_area
from salmondb.schemas.keys import STAND_INS
from salmondb.schemas.layouts.base import AREA, YEAR
from salmondb.schemas.names import fold
from salmondb.schemas.variables import EARLIEST_YEAR, LATEST_YEAR

_FEW_WORDS = 3  # with no more other words than these, what a text names is its subject
_LONGEST_TEXT, _LONGEST_NAME = 2_000, 8  # in characters, and in words
_AREA_LABELS, _YEAR_LABELS = frozenset(map(fold, AREA)), frozenset(map(fold, YEAR))
_COUNTRY_LABELS = frozenset(("country", "pays", "land", "maa", fold("страна")))
LABELS = _AREA_LABELS | _COUNTRY_LABELS | _YEAR_LABELS | {"basis"}

_OTHER_NAMES = {
    "NO": "Norge Noreg Norvège Norja Норвегия Norwegian norsk",
    "SW": "Sverige Suède Ruotsi Швеция Swedish svensk",
    "FI": "Suomi Suomen Finlande Финляндия Finnish",
    "IC": "Islande Icelandic",
    "RU": "Россия Russie Russland Ryssland Venäjä Russian",
    "IR": "Irlande Éire Irish",
    "SC": "Écosse Scottish",
    "EW": "England Wales Angleterre",
    "NF": "Terre-Neuve",
    "US": "New-England",
    "FAR": "Faroe Føroyar Færøerne Faroese",
    "GLD": "Grønland Groenland",
}
_NAMES = {
    **{fold(name): code for code, names in _OTHER_NAMES.items() for name in names.split()},
    **{
        fold(name): code
        for code, area in AREAS.items()
        for name in (area.name, area.annex_name, *area.aliases)
        if name and name not in ("WG", "LAB", "Gulf")  # these are everyday words too
    },
    **{fold(code): code for code in AREAS if code.startswith("SFA")},
}
_ISO_CODES = {"FRA": "FR", "IRL": "IR", "ISL": "IC", "NOR": "NO", "RUS": "RU", "SWE": "SW"}
_CODES = {fold(code): _ISO_CODES.get(code, code) for code in (*AREAS, *_ISO_CODES)}
_SHORTEST_STEM, _LONGEST_ENDING = 5, 3  # in letters: Norge-s, Norja-ssa, svensk-a
_CAPITAL_INSIDE = re.compile(r"(?<=[a-z]{3})(?=[A-Z])")  # as in NorwayCatch
_PARENT_STATES = re.compile(r"(?i)\b(canada|u\.?k|united kingdom|(great )?britain)\b")
_ANNEX_NAMES = {fold(area.annex_name): code for code, area in AREAS.items() if area.annex_name}
_WORD = re.compile(r"[^\W\d_]+|[0-9]+[^\W\d_]*|[^\w\s.,;:'’\"()\[\]/\\|–—-]")
_SEAS = re.compile(r"(?i)north[\W_]*(east[\W_]*)?atlantic|(norwegian|irish|labrador) sea\b")
_DATE = re.compile(r"[0-9]{4}([-./])[0-9]{1,2}\1[0-9]{1,2}|[0-9]{1,2}([-./])[0-9]{1,2}\2[0-9]{4}")
# A unit is stated, not just mentioned, in brackets, after "in" or a colon, or alone.
_STATED = re.compile(r"(?:^|[(\[:=,] ?|\b(?:in|en|i|as|в) )([^\W\d_]+|[%‰])(?= ?(?:$|[)\].,;]))")
_STATED_AFTER_IN = re.compile(r"(?:[(\[]|\b(?:in|en|в) )([^\W\d_]{2,}|[%‰])")
_MENTIONED = re.compile(r"(?<![0-9])(?<![0-9] )\b(tonnes?|tons|tonn|kg|kilos?|kilograms?|lbs)\b")
_STAND_IN_WORDS = {
    "assumed": re.compile(r"\b(assum|placeholder|guess|suppos[ée]|antatt|antag|oletet)"),
    "imputed": re.compile(r"\b(imput|interpol|extrapol|infill|gap.?fill|carried forward)"),
}
_EXAMPLE = (
    r"(?:ex[ae]mp(?:les?|el)|eksempel|esimerkki|dæmi|пример|образец|dummy|ficti(?:tious|fs?|ves?)|fiktiva?|fake"
    r"|sýnishorn|made.up|specimen|obsolete|superseded|withdrawn|cancelled|ignore|void)"
)
_DISOWNED = re.compile(
    rf"\b{_EXAMPLE} (?:only|seulement|values|numbers|figures)\b|\billustrati\w+ (?:only|purposes)"
    r"|\b(?:do not|don't|not to be|not for) (?:use|load|fill|import|submi|send)|\bnot real\b"
    r"|\bne pas (?:utiliser|remplir|charger)|\bikke bruk|\bskal ikke brukes|\banvänd (?:ej|inte)"
    r"|\bне (?:использовать|заполнять)"
)
_DOUBTED = re.compile(
    rf"\b(?:{_EXAMPLE}|test|testing|demo|sample data|old|ancien|gammel|gammal|vanha|backup|wrong"
    r"|hypothetical|scenario|simulated)\b"
)


@dataclass(frozen=True)
class Statement:
    """What one text says."""

    area: str | None  # the area, if the text names it and at most a year besides
    areas: frozenset[str]  # every area that it names
    years: tuple[int, ...]
    multiple: bool  # it speaks of thousands or the like
    units: dict[str, bool]  # each unit that it names, and whether it says that numbers are in it
    basis: str | None  # imputed or assumed
    disowns: bool  # it says outright that the table is not data
    doubts: bool  # it has a word such as "example" or "old"
    other_words: int  # those that are no area, year or label

    @property
    def is_understood(self) -> bool:
        return self.other_words == 0

    @property
    def is_short(self) -> bool:
        return self.other_words <= _FEW_WORDS


def _longest_name(words: list[str], names: dict[str, str]) -> tuple[str | None, int]:
    """The area whose name these words start with, and how many words the name takes."""
    for count in range(min(len(words), _LONGEST_NAME), 0, -1):
        name = fold(" ".join(words[:count]))
        if name in names:
            return names[name], count
    return None, 0


def _inflected(word: str) -> str | None:
    """The area of a name with a grammatical ending."""
    name = fold(word)
    stems = (name[:-count] for count in range(1, _LONGEST_ENDING + 1))
    return next((_NAMES[s] for s in stems if len(s) >= _SHORTEST_STEM and s in _NAMES), None)


def _areas_in(words: list[str], with_codes: bool) -> tuple[set[str], list[str]]:
    """The areas that some words name, and the words left over."""
    areas, rest, at = set(), [], 0
    while at < len(words):
        ahead = words[at : at + _LONGEST_NAME]
        area, count = _longest_name(ahead, _NAMES)
        if not area and with_codes and (ahead[0].isupper() or len(words) == 1):
            area, count = _longest_name(ahead, _CODES)
        area = area or _inflected(ahead[0])
        if area:
            areas.add(area)
        else:
            rest.append(words[at])
        at += count or 1
    return areas, rest


def annex_area(name: str) -> str | None:
    """The one area that a name gives as the annex does: FINLAND-ALL, but not "Iceland new"."""
    words = _WORD.findall(name)
    starts = (words[at : at + _LONGEST_NAME] for at in range(len(words)))
    found = {_longest_name(start, _ANNEX_NAMES)[0] for start in starts} - {None}
    return found.pop() if len(found) == 1 else None


def _units_in(text: str) -> dict[str, bool]:
    text = text.replace("per cent", "percent").replace("_", " ")
    mentioned = {UNIT_OF_WORD[word]: False for word in _MENTIONED.findall(text)}
    words = (*_STATED.findall(text), *_STATED_AFTER_IN.findall(text))
    return mentioned | {UNIT_OF_WORD[word]: True for word in words if word in UNIT_OF_WORD}


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and EARLIEST_YEAR <= int(word) <= LATEST_YEAR


def read_statement(text: str, is_name: bool = False) -> Statement:
    """`is_name` is for the name of a file or sheet, where a word in capitals may be a code."""
    text = unicodedata.normalize("NFC", text[:_LONGEST_TEXT])
    text = _CAPITAL_INSIDE.sub(" ", text) if is_name else text
    lower = text.casefold().replace("’", "'")
    label, colon, value = text.replace("=", ":").partition(":")
    if colon and fold(label) in LABELS:
        text = value
    text = re.sub(r"(?i)\bísland\w*|^island(?=[\W\d_]*$)", "Iceland", text)
    words = _WORD.findall(_DATE.sub(" date ", _SEAS.sub(" sea ", text)).replace("&", " and "))
    years = tuple(int(word) for word in words if _is_year(word))
    words = [word for word in words if not _is_year(word)]
    area = find_area(" ".join(words))
    if area and len(fold(" ".join(words))) <= 3 and not (colon or words[0].isupper()):
        area = None  # "No" and "us" are words
    areas, rest = ({area}, []) if area else _areas_in(words, is_name)
    rest = [word for word in rest if fold(word) not in _YEAR_LABELS or not years]
    basis = next((basis for basis in STAND_INS if _STAND_IN_WORDS[basis].search(lower)), None)
    plain = lower.replace("_", " ")
    is_example = bool(re.search(rf"\b{_EXAMPLE}\b", plain)) and len(rest) <= 1
    return Statement(
        area=area,
        areas=frozenset(areas),
        years=years,
        multiple=names_multiple(lower, figures=not is_name or len(words) <= 2),
        units=_units_in(lower),
        basis=basis,
        disowns=is_example or bool(_DISOWNED.search(plain)),
        doubts=bool(_DOUBTED.search(plain)),
        other_words=0 if [word.casefold() for word in rest] == [basis] else len(rest),
    )


def names_unknown_country(text: str) -> bool:
    """Whether a text such as "Country: Denmark" gives a country that has none of our areas."""
    label, _, name = text.partition(":")
    if fold(label) not in _COUNTRY_LABELS or not name.strip() or _PARENT_STATES.search(name):
        return False
    return not read_statement(text).areas


def is_area_label(text: str) -> bool:
    return fold(text) in _AREA_LABELS
