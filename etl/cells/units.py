"""Units and multiples, as the providers' languages write them."""

import re

_WORDS = {
    "t": "t tonne tonnes ton tons tonn tonnia tonnit tonnum mt т тонн тонны тоннах",
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes kiloa кг",
    "%": "% percent percents percentage percentages pct pourcent pourcentage prosent procent"
    " prósent prosenttia процент процентах",
    "proportion": "proportion proportions fraction fractions andel доля долях",
    "fish": "fish salmon n no nos nb number numbers count counts individuals ind poissons saumons"
    " nombre antall antal stk st fisk laks lax fjöldi kpl шт экз",
    "eggs": "eggs egg oeufs œufs",
    "months": "month months mois",
    "year": "year years yr yyyy an année år ár vuosi г год",
    "g": "g gram grams grammes",
    "lb": "lb lbs pounds",
    "‰": "‰ permille promille",
    "days": "days",
    "weeks": "weeks",
    "logs": "log logs ln",
}
UNIT_OF_WORD = {word: unit for unit, words in _WORDS.items() for word in words.split()}
# Units that one quantity could be given in, so that one is easily taken for another.
_ALIKE = (
    {"fish", "t", "kg", "g", "lb", "logs"},
    {"%", "proportion", "‰"},
    {"months", "days", "weeks"},
)
_PHRASES = re.compile(r"^(?:in|en|i|в) |^(?:number|nombre|no\.?) (?:of|de) ")

_MULTIPLE_WORD = re.compile(
    r"\b(?:thousands?|thous|milliers?|mille|tus[ei]nd?\w*|þúsund\w*|þús|thusund\w*|tuha[tn]\w*"
    r"|тыс\w*|tausend\w*|mill?[ij]{1,2}[oó]{1,2}n\w*|млн|миллион\w*|hundreds?|centaines?|hundre[dr]?"
    r"|hundra\w*|satoja|сотн\w+|dozens|tens of|dizaines?|tiotal)\b"
)
_MULTIPLE_FIGURE = re.compile(
    r"(?<![0-9.,'’-])(?<![0-9] )(?:1[ ,.'’]?|['’])?000(?:[ ,.'’]?000)?(?![0-9]|[.,][0-9])"
    r"|(?<![0-9])10 ?(?:\^|\*\*) ?-?[0-9]|10[²³⁶]|\b10?e\+?0?[2-6]\b|[(\[] ?k ?[)\]]|\bin k\b"
    r"|(?:\bx|[×÷*]) ?100?\b(?![ ,.]?[0-9])|\b100s\b|\bk ?fish\b"
)


def unit_named(text: str) -> str | None:
    """The unit that a cell or a number format names, and nothing else: "(kg)", "in tonnes"."""
    word = _PHRASES.sub("", text.casefold().strip("()[] ")).replace("per cent", "percent")
    return UNIT_OF_WORD.get(word.rstrip("."))


def is_unit(text: str, unit: str) -> bool:
    """Whether text names just this unit. "Number" will do for eggs as for fish."""
    named = unit_named(text)
    return named == unit or (named == "fish" and unit in ("eggs", "number"))


def alike(unit: str) -> set[str]:
    """The other units that could be taken for this one."""
    return next((units - {unit} for units in _ALIKE if unit in units), set())


def names_multiple(text: str, figures: bool = True) -> bool:
    """Whether text speaks of thousands or the like: in words or, if asked, as "x 1000"."""
    text = text.casefold().replace("_", " ")
    return bool(_MULTIPLE_WORD.search(text) or (figures and _MULTIPLE_FIGURE.search(text)))
