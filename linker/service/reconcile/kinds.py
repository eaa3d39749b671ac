"""A property's values as the kind that they are, and the cells of a batch as that kind."""

import polars as pl

from linker.descriptions.agreement import Form, coordinate_reading
from linker.values.kind import Column, Kind, Reading
from linker.values.recognition import recognize

# Where a batch's cells do not read as one column, up to this many are tried one by one.
_MOST_ALONE = 20


class PropertyValues:
    """The facts of one property, with `parsed`: the form of each literal or IRI as its kind, or null."""

    def __init__(self, facts: pl.DataFrame, role: str) -> None:
        self._role = role
        is_literal = pl.col("iri").is_null()
        literals = Column(facts.filter(is_literal)["value"].unique().sort(), role)
        iris = Column(facts["iri"].drop_nulls().unique().sort(), role, is_iri=True)
        self._kinds: dict[bool, Kind] = {}
        parts = [pl.DataFrame(schema={"key": pl.String, "parsed": pl.String})]
        for column in (literals, iris):
            if len(column.values) and (reading := coordinate_reading(column) or recognize(column)):
                self._kinds[column.is_iri] = reading.kind
                parts.append(pl.DataFrame({"key": column.values, "parsed": reading.forms}))
        forms = pl.concat(parts).unique("key", keep="first", maintain_order=True)
        keyed = facts.with_columns(key=pl.coalesce("iri", "value"))
        self.facts = keyed.join(forms, on="key", how="left", maintain_order="left").drop("key")
        self._known = forms["parsed"].drop_nulls()

    def form(self, fact: dict[str, str]) -> Form:
        """A neighbour is compared by its name."""
        kind = None if fact["iri"] or not fact["parsed"] else self._kinds[False]
        return Form(fact["normal"], fact["script"], fact["native"], kind, fact["parsed"] if kind else None)

    def read(self, cells: dict[str, Form]) -> dict[str, Form]:
        """`cells`, by their text, with the kind of those that parse."""
        cells = dict(cells)
        for kind in dict.fromkeys(self._kinds.values()):
            texts = sorted(text for text, form in cells.items() if form.normal and not form.kind)
            parsed = self._parse(kind, texts)
            left = [text for text in texts if text not in parsed]
            for text in left if len(texts) > 1 and len(left) <= _MOST_ALONE else ():
                parsed |= self._parse(kind, [text])
            cells |= {text: cells[text]._replace(kind=kind, parsed=form) for text, form in parsed.items()}
        return cells

    def _parse(self, kind: Kind, texts: list[str]) -> dict[str, str]:
        if not texts:
            return {}
        column = Column(pl.Series(texts, dtype=pl.String), self._role)
        coordinate = coordinate_reading(column)
        readings = [coordinate] if coordinate else kind.readings(column)
        if not readings:
            return {}
        best = max(readings, key=self._met) if len(readings) > 1 else readings[0]
        return {text: form for text, form in zip(texts, best.forms, strict=True) if form}

    def _met(self, reading: Reading) -> int:
        """The dataset settles what is ambiguous, such as the century of 22-Nov-25."""
        return self._known.filter(self._known.is_in(reading.forms.drop_nulls().implode())).n_unique()
