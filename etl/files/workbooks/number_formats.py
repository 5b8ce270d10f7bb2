"""Excel's number formats (ECMA-376, 18.8.31): which section applies, and what it shows."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]?|general|standard|e[+-]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|!=|<|>|=) *([+-]?[0-9]*\.?[0-9]+(?:e[+-]?[0-9]+)?) *\]", re.I)
_ELAPSED_TIME = re.compile(r"\[[hms]+\]", re.IGNORECASE)
_CURRENCY = re.compile(r"\[\$([^\]-]*)")
_SCALING_COMMA = re.compile(r"[0#?]\.?,+(?![0#?,])")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
    "!=": operator.ne,
}
_LONGEST_CODE = 1_000  # Excel allows 255 characters
_TEXT = "\0"  # stands for literal text, among a section's other symbols
Condition = tuple[str, float]


class Section(NamedTuple):
    """One of the parts of a format that semicolons divide."""

    condition: Condition | None = None
    before: str = ""  # literal text before the number, or in place of it
    inside: str = ""  # between its digits
    after: str = ""
    shows_number: bool = True
    shows_zero: bool = True  # 0 does, and # does not
    shows_text: bool = False  # it has @
    percent: bool = False
    date: bool = False
    scaled: bool = False  # shown in thousands or millions


GENERAL = Section()


class NumberFormat(NamedTuple):
    sections: tuple[Section, ...] = ()  # for numbers; the first whose condition holds applies
    text: Section | None = None

    def section_for(self, number: float) -> Section:
        for section in self.sections:
            if section.condition is None:
                return section
            sign, bound = section.condition
            if _COMPARISONS[sign](number, bound):
                return section
        return GENERAL


NEUTRAL = (NumberFormat(), NumberFormat((GENERAL,)))  # these change no number's meaning


def _literal(token: str) -> str | None:
    """The text that a token shows, or None if it is a symbol with a meaning."""
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    if token[0] in "_*":
        return ""  # padding
    if token[0] == "[" and not _ELAPSED_TIME.fullmatch(token):
        currency = _CURRENCY.match(token)
        return currency[1] if currency else ""  # a colour, locale or condition
    return None if len(token) > 1 or token in "0#?.,%@/ymdhsYMDHS" else token


def parse_section(code: str) -> Section:
    condition, symbols, texts = None, "", [""]  # a new text begins after each digit
    for token in _TOKEN.findall(code[:_LONGEST_CODE]):
        if match := _CONDITION.fullmatch(token):
            condition = match[1], float(match[2])
        elif (text := _literal(token)) is not None:
            texts[-1] += text
            symbols += _TEXT if text else ""
        else:
            symbol = "0" if token.casefold() in ("general", "standard") else token
            symbols += symbol
            if symbol in "0#?@":
                texts.append("")
    return Section(
        condition,
        before=texts[0],
        inside="".join(texts[1:-1]),
        after=texts[-1] if len(texts) > 1 else "",
        shows_number=any(digit in symbols for digit in "0#?"),
        shows_zero="0" in symbols or "/" in symbols,
        shows_text="@" in symbols,
        percent="%" in symbols,
        date=any(letter in symbols.casefold() for letter in "ymdhs"),
        scaled=bool(_SCALING_COMMA.search(symbols)) or symbols.count("%") > 1,
    )


@lru_cache(maxsize=1024)
def parse_number_format(code: str) -> NumberFormat:
    if not code:
        return NumberFormat()
    codes = [""]
    for token in _TOKEN.findall(code[:_LONGEST_CODE]):
        if token == ";":
            codes.append("")
        else:
            codes[-1] += token
    sections = [parse_section(one) for one in codes[:4]]
    text = sections.pop() if len(sections) == 4 or sections[-1].shows_text else None
    # Without conditions, the sections are for positive numbers, negative numbers and zero.
    usual: dict[int, list[Condition]] = {2: [(">=", 0)], 3: [(">", 0), ("<", 0)]}
    for index, condition in enumerate(usual.get(len(sections), [])):
        if sections[index].condition is None:
            sections[index] = sections[index]._replace(condition=condition)
    return NumberFormat(tuple(sections), text)
