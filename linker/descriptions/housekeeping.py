"""Roles that are about the record, such as its licence or when it was edited, and not about the thing."""

import re
from dataclasses import replace

import polars as pl

from linker.core.vocabulary import SKOS, local_name
from linker.descriptions.dataset import Dataset

# Terms of Dublin Core, PROV, SKOS, OWL, PAV, VoID and schema.org, and the columns that databases add.
# `creator` and `created` are not among them: of a book or a painting they say much.
_HOUSEKEEPING = re.compile(
    r"(date)?(last)?(modified|updated?|edited|changed|imported|retrieved|harvested)(at|on|by|date|time)?"
    r"|(modification|import|retrieval)date|created(at|on)|generatedattime|timestamp"
    r"|licen[cs]e|(access)?rights|rightsholder|changenote|editorialnote|versioninfo"
    r"|inscheme|topconceptof|hastopconcept|indataset|isdefinedby"
)
_AUTHORSHIP = re.compile("creator|contributor|publisher|(date)?created|issued")


def is_housekeeping(role: str) -> bool:
    return bool(_HOUSEKEEPING.fullmatch(bare_name(role)))


def bare_name(role: str) -> str:
    """The local name in lower case and without separators, so that `birthDate` is `birth_date`."""
    return re.sub(r"%20|[\W_]", "", local_name(role).casefold())


def without_housekeeping(dataset: Dataset) -> Dataset:
    """A literal that tells every subject from the others is kept under any name: a driver's `licence`."""
    roles = pl.concat([dataset.edges["role"].unique(), dataset.literals["role"].unique()])
    labelled = dataset.literals.filter(role=SKOS + "prefLabel").join(dataset.types, on="subject", how="anti")
    concepts = pl.concat([dataset.types.filter(type=SKOS + "Concept")["subject"], labelled["subject"]])
    # Nobody makes a concept, and nothing but a record is made at a time of day.
    is_authorship = pl.col("role").is_in([role for role in roles if _AUTHORSHIP.fullmatch(bare_name(role))])
    is_timed = pl.col("value").str.contains("[0-9]:[0-5][1-9]|[1-9]:[0-5]")
    suspects = pl.col("role").is_in([role for role in roles if is_housekeeping(role)])
    suspects |= is_authorship & pl.col("subject").is_in(concepts.implode())
    dataset = replace(dataset, literals=dataset.literals.remove(is_authorship & is_timed))
    is_key = (pl.col("value").is_unique() & ~pl.col("value").str.contains(r"[ :]|^\d{4}-")).all()
    keys = dataset.literals.filter(suspects).group_by("role").agg(is_key=is_key).filter("is_key")["role"]
    literals = dataset.literals.filter(~suspects | pl.col("role").is_in(keys.implode()))
    return replace(dataset, edges=dataset.edges.remove(suspects), literals=literals)
