"""The normal form in which the default method compares a value that is text."""

import html

import polars as pl

from linker.values.names import canonical_names, with_spaced_legal_forms, with_symbols_spelled
from linker.values.scripts import ABJAD, ScriptPlan, as_written, consonants
from linker.values.text import normalize


def text_forms(values: pl.Series, plan: ScriptPlan = ScriptPlan()) -> pl.DataFrame:  # noqa: B008
    """value, form: for each of the distinct `values`. `plan` may give a value two forms."""
    texts = with_symbols_spelled(with_spaced_legal_forms(values))
    table = pl.DataFrame({"value": values, "text": texts})
    is_kept, is_doubled = (_matches(texts, patterns) for patterns in (plan.kept, plan.doubled))
    latin, written = table.filter(~is_kept | is_doubled), table.filter(is_kept)
    unescaped = pl.Series([html.unescape(text) for text in written["text"]], dtype=pl.String)
    forms = pl.concat(
        [latin.with_columns(form=normalize(latin["text"])), written.with_columns(form=as_written(unescaped))]
    )
    forms = forms.select("value", form=canonical_names(forms["form"]))
    if plan.by_consonants:
        # A transliteration without its vowels would meet nothing, so only the others keep their full form.
        full = forms.remove(pl.col("value").str.contains(ABJAD))
        bare = forms.with_columns(form=consonants(forms["form"]))
        forms = pl.concat([full, bare]).unique(maintain_order=True)
    return forms.filter(pl.col("form").str.contains(r"[\p{L}\p{N}]"))


def _matches(texts: pl.Series, patterns: tuple[str, ...]) -> pl.Series:
    return texts.str.contains("|".join(patterns)) if patterns else pl.repeat(False, len(texts), eager=True)
