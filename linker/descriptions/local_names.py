"""Names that are written into IRIs, as in .../resource/Ada_Lovelace."""

from urllib.parse import unquote

import polars as pl

# Names that differ only in their digits are a numbering (item1, item2, ...) once there are more than this
# many of them, or more than this share of all. Fewer are a series with real names, such as Apollo_11.
_SERIES_LENGTH = 50
_SERIES_SHARE = 0.1


def wordy_local_names(nodes: pl.Series) -> pl.DataFrame:
    """subject, value: the position of each IRI whose last part reads as words, and those words."""
    name = pl.col("value")
    table = nodes.to_frame("value").with_row_index("subject").filter(~name.str.starts_with("_:"))
    last_part = name.str.strip_chars_end("/#").str.replace(r"^(?:.*[/#]|.*:)", "")
    table = table.with_columns(last_part).filter(name.str.contains(r"\p{L}{2}|%"))
    escaped = table.filter(name.str.contains("%", literal=True))["value"].unique()
    table = table.with_columns(name.replace(escaped, [unquote(text) for text in escaped]))
    is_code = name.str.count_matches(r"\d\p{L}|\p{L}\d") > 2
    series = pl.len().over(name.str.replace_all(r"\d+", "0"))
    is_numbering = name.str.contains(r"\d") & (
        series > max(1, min(_SERIES_LENGTH, _SERIES_SHARE * len(nodes)))
    )
    words = name.str.replace_all(r"(\p{Ll})(\p{Lu})", "$1 $2").str.replace_all("_", " ", literal=True)
    return table.filter(~is_code, ~is_numbering).with_columns(words)
