"""The normal forms of text: names, scripts and respellings."""

import polars as pl
import pytest

from linker.values.forms import text_forms
from linker.values.names import core, unqualified
from linker.values.respelling import respelled, respellings
from linker.values.scripts import SCRIPTS, ScriptPlan, plan_scripts, script_shares

LATIN, WRITTEN = ScriptPlan(), ScriptPlan(tuple(SCRIPTS.values()))


def forms(text, plan):
    return set(text_forms(pl.Series([text]), plan)["form"])


@pytest.mark.parametrize(
    ("one", "other", "plan"),
    [
        ("Henry VIII", "Henry 8", LATIN),
        ("Super Bowl XLIV", "Super Bowl 44", LATIN),
        ("Part Two", "Part II", LATIN),
        ("J. R. R. Tolkien", "JRR Tolkien", LATIN),
        ("Acme Limited", "ACME Ltd", LATIN),
        ("A-", "A−", LATIN),
        ("株式会社山田", "山田(株)", WRITTEN),
        ("さくら", "ｻｸﾗ", WRITTEN),
        ("Пётр Ивано\u0301в", "ПЕТР ИВАНОВ", WRITTEN),
        ("أَحْمَد", "احمـد", WRITTEN),
        ("علی", "علي", WRITTEN),
        ("Иванов", "Ivanov", LATIN),
        ("محمد الحسن", "Muhammad al-Hassan", ScriptPlan(by_consonants=True)),
        ("فاطمة", "Fatima", ScriptPlan(by_consonants=True)),
    ],
)
def test_spellings_of_one_name_meet(one, other, plan):
    assert forms(one, plan) & forms(other, plan)


@pytest.mark.parametrize(
    "names",
    [("C", "C++", "C#"), ("AB", "AB+", "AB-"), ("张伟", "章伟"), ("Wei Li", "Wei 51"), ("мой", "мои")],
)
def test_different_names_keep_different_words(names):
    assert len({form.strip("+-#") for name in names for form in forms(name, WRITTEN)}) == len(names)


def test_punctuation_alone_has_no_form():
    assert not forms("?", LATIN)


def test_the_core_lacks_article_and_legal_form():
    assert pl.select(core(pl.lit("the acme co., ltd."))).item() == "acme"


def test_a_qualifier_stays_where_it_tells_names_apart():
    own = pl.Series(["mercury (planet)", "mercury (element)", "venus (planet)"])
    assert unqualified(own, pl.Series(["mercury", "venus"])).rows() == [("venus (planet)", "venus")]


def test_a_lone_greek_letter_is_no_script():
    texts = pl.DataFrame({"instance": [0, 1], "value": ["α-tocopherol", "Москва"]})
    assert script_shares(texts, 2) == {"Cyrillic": 0.5}


def test_only_a_shared_script_is_kept():
    assert plan_scripts([{"Cyrillic": 1}, {}]) == [LATIN, LATIN]
    assert plan_scripts([{"Arabic": 1}] * 2) == [ScriptPlan((SCRIPTS["Arabic"],))] * 2
    assert all(plan.by_consonants for plan in plan_scripts([{"Arabic": 1}, {}]))


def test_han_is_transliterated_on_one_side_at_most():
    assert sum(bool(plan.doubled) for plan in plan_scripts([{"Han": 0.5}] * 2)) == 1


def test_only_an_inner_letter_more_is_a_respelling():
    own = pl.Series(["upper palaeolithic", "christiane", "icelandic"])
    words = respellings([own, pl.Series(["paleolithic", "christian", "irelandic"])])
    assert words == [{"palaeolithic": "paleolithic"}, {}]
    assert respelled(own, words[0]).to_list() == ["upper paleolithic", "christiane", "icelandic"]
