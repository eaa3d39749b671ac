"""One spelling for names that differ only in form: Roman numerals, legal forms, dotted initials."""

import re

import polars as pl

# The usual abbreviation of each legal form, and its other spellings.
_LEGAL_FORMS = {
    "llc": "limited liability (?:company|co)",
    "llp": "limited liability partnership",
    "plc": "public (?:limited|ltd) (?:company|co)",
    "pty": "proprietary",
    "pvt": "private",
    "ltd": "limited|ltda|limitada",
    "inc": "incorporated",
    "corp": "corporation",
    "co": "company|comp|cie|compagnie",
    "gmbh": "gesellschaft mit beschrankter haftung|gesellschaft mbh",
    "ag": "aktiengesellschaft",
    "kg": "kommanditgesellschaft",
    "sarl": "societe a responsabilite limitee",
    "sa": "societe anonyme|sociedad anonima|sociedade anonima",
    "spa": "societa per azioni",
    "srl": "societa a responsabilita limitata",
    "bv": "besloten vennootschap",
    "nv": "naamloze vennootschap",
    "ab": "aktiebolag",
    "oy": "osakeyhtio",
    "kk": "kabushiki kaisha|kabushikigaisha",
    "ooo": "obshchestvo s ogranichennoy otvetstvennostyu",
}
# These stand before or after the name, with no space.
_UNSPACED_FORMS = {
    "kk": r"株式会社|株式會社|[(（]株[)）]|㈱|주식회사|\(주\)|㈜",
    "yk": r"有限会社|[(（]有[)）]|㈲",
    "llc": "合同会社",
    "ltd": "(?:股份)?有限(?:责任|責任)?公司",
    "ooo": r"^ООО\b",
}
_ANY_FORM = "|".join([*_LEGAL_FORMS, "yk"])
_ENDING = rf"(?:[ ,&.]+(?:and )?(?:{_ANY_FORM}))+\.?$"
_SPELLED_FORM = re.compile(
    r"(?<=[ ,&])(?:" + "|".join(f"(?P<{short}>{long})" for short, long in _LEGAL_FORMS.items()) + ")"
    rf"(?=(?:[ ,&.]+(?:{_ANY_FORM}|{'|'.join(_LEGAL_FORMS.values())}))*\.?$)"
)
_ONES = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
_TENS = ["", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx"]
# Up to 89: C, D and M are more often initials and words, as are these few.
_ROMAN = {
    numeral: str(number)
    for number in range(1, 90)
    if (numeral := _TENS[number // 10] + _ONES[number % 10]) not in ("l", "li", "liv", "lv")
}
_NUMBER_WORDS = "one two three four five six seven eight nine ten"
_NUMERALS = _ROMAN | {word: str(number) for number, word in enumerate(_NUMBER_WORDS.split(), 1)}
_PART = "part|pt|vol|volume|book|chapter|episode|season|act|phase|type|class|stage"
# A lone I, V or X is a numeral only at the end or before a colon, and not as the initial in "Smith, I".
_NUMERAL = re.compile(
    rf"(?P<before>\b(?:{_PART})\.? )(?P<counted>{'|'.join(_NUMERALS)})\b"
    r"|(?<=[\w:] )(?P<roman>[ivxl]{2,}(?![\w'-])|[ivx](?=$|:| \(| - ))"
)
# A letter, a blood group or a credit rating. After other words, a dash is punctuation.
_GRADE = "(?:^|[ (])(?:[a-zA-Z]|[A-D]{2,3})"
_INITIALS = re.compile(r"\b[a-z](?:\. ?[a-z]\b)+\.?")


def with_spaced_legal_forms(texts: pl.Series) -> pl.Series:
    """With a legal form that is written without a space moved to the end, in Latin letters."""
    text = pl.col("text")
    moved = pl.coalesce(
        *(
            pl.when(text.str.contains(form)).then(text.str.replace(form, " ") + f" {short}")
            for short, form in _UNSPACED_FORMS.items()
        ),
        text,
    )
    having = texts.filter(texts.str.contains("|".join(_UNSPACED_FORMS.values()))).unique()
    return texts.replace(having, having.to_frame("text").select(moved).to_series()) if len(having) else texts


def with_symbols_spelled(texts: pl.Series) -> pl.Series:
    """So that C, C++ and C# stay three names when punctuation is dropped."""
    having = texts.filter(
        texts.str.contains(r"\w(?:\+|#|♯|♭)|\b(?:[a-zA-Z]|[A-D]{2,3})[-*−–](?:[ ,;)]|$)")
    ).unique()
    spelled = having
    for symbol, word in ((r"\+\+", "plusplus"), (r"\+", "plus"), ("[#♯]", "sharp"), ("♭", "flat")):
        spelled = spelled.str.replace_all(rf"(\w){symbol}(\W|$)", f"${{1}}{word}$2")
    for symbol, word in ((r"\*", "star"), ("[-−–]", "minus")):
        spelled = spelled.str.replace_all(rf"({_GRADE}){symbol}([ ,;)]|$)", f"${{1}}{word}$2")
    return texts.replace(having, spelled) if len(having) else texts


def canonical_names(texts: pl.Series) -> pl.Series:
    """Of lower-case texts."""
    suspects = rf"\b[a-z]\. ?[a-z]\b| [ivxl]+\b|\b(?:{_PART})\b| (?:{'|'.join(_LEGAL_FORMS.values())})\b"
    having = texts.filter(texts.str.contains(suspects)).unique()
    return (
        texts.replace(having, pl.Series([_canonical(text) for text in having], dtype=pl.String))
        if len(having)
        else texts
    )


def core(name: pl.Expr) -> pl.Expr:
    """A canonical name without what catalogues leave out as often as not: a legal form or an article."""
    return name.str.replace(rf"{_ENDING}|, the$", "").str.replace("^the ", "")


def unqualified(own: pl.Series, other: pl.Series) -> pl.DataFrame:
    """form, bare: the names of `own` with a qualifier, as `Mercury (planet)`, that only `other` has bare.

    A qualifier that tells two names of `own` apart stays.
    """
    qualified = own.filter(own.str.ends_with(")")).unique().to_frame("form")
    table = qualified.with_columns(bare=pl.col("form").str.replace(r" ?\([^()]*\)$", ""))
    if table.is_empty():
        return table
    bare = pl.col("bare")
    return table.filter(bare.is_unique(), bare.is_in(other.implode()), ~bare.is_in(own.implode()))


def _canonical(text: str) -> str:
    text = _INITIALS.sub(lambda found: re.sub("[. ]", "", found[0]), text)
    text = _NUMERAL.sub(_in_digits, text)
    return _SPELLED_FORM.sub(lambda found: found.lastgroup or "", text)


def _in_digits(found: re.Match[str]) -> str:
    if found["counted"]:
        return found["before"] + _NUMERALS[found["counted"]]
    return _ROMAN.get(found["roman"], found["roman"])
