"""`linker link`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linker.cli.exchange import PredicateOption, count_links
from linker.cli.options import (
    BaseOption,
    CardinalityOption,
    IdColumnOption,
    LimitOption,
    MeaningModelOption,
    MeaningOption,
    OntologyOption,
    RefreshOption,
    SourceArgument,
    SourceClassOption,
    StoreOption,
    StrictOption,
    TargetArgument,
    TargetClassOption,
    TypePredicateOption,
    assignments,
)
from linker.cli.terminal import TerminalProgress, say
from linker.core.vocabulary import evidence_graph, linkset_graph, without_namespaces

if TYPE_CHECKING:
    from linker.core.results import Linkset, Summary

_CONFLICTS_SHOWN = 5
_PATHS_SHOWN = 8


def link(
    source: SourceArgument,
    target: TargetArgument,
    both_classes: Annotated[
        str | None,
        typer.Option(
            "--class",
            metavar="CLASS",
            help="Link this class and its subclasses: an IRI, a prefixed name or a local name. "
            "By default, every individual.",
        ),
    ] = None,
    source_class: SourceClassOption = None,
    target_class: TargetClassOption = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="auto, structure, slint, vdls, legato, skeim, or proof for the OWL proofs alone.",
        ),
    ] = "auto",
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="One of the method's own options. Repeatable."),
    ] = None,
    ontology: OntologyOption = None,
    cardinality: CardinalityOption = "auto",
    threshold: Annotated[
        float | None,
        typer.Option(metavar="T", help="The lowest score to link, 0 to 1. Each method has its own."),
    ] = None,
    precision: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="In place of --threshold: link as much as this estimated precision allows, such as 0.95.",
        ),
    ] = None,
    meaning: MeaningOption = False,
    meaning_model: MeaningModelOption = None,
    source_graph: Annotated[
        str | None, typer.Option(metavar="IRI", help="Read only this named graph of the source.")
    ] = None,
    target_graph: Annotated[
        str | None, typer.Option(metavar="IRI", help="Read only this named graph of the target.")
    ] = None,
    skip_identical: Annotated[
        bool, typer.Option("--skip-identical", help="Do not link an IRI that is on both sides to itself.")
    ] = False,
    id_column: IdColumnOption = None,
    base: BaseOption = None,
    strict: StrictOption = False,
    lookup: Annotated[
        bool,
        typer.Option(
            "--lookup",
            help="Fetch from the target endpoint only what has the source's labels or identifiers.",
        ),
    ] = False,
    limit: LimitOption = None,
    type_predicate: TypePredicateOption = None,
    refresh: RefreshOption = False,
    store: StoreOption = None,
    linkset: Annotated[
        str | None, typer.Option(metavar="NAME", help="The linkset's name. By default, SOURCE-TARGET.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the links here; the extension is the format."
        ),
    ] = None,
    predicate: PredicateOption = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Share the work among this Dask scheduler's workers."),
    ] = None,
) -> None:
    """Find the links between two datasets.

    With neither -o nor --store, they go to standard output as N-Triples.
    """
    from linker.core.output import STANDARD_OUTPUT, place_name
    from linker.jobs.link.destination import Destination
    from linker.jobs.link.pipeline import run_link
    from linker.jobs.preparation.inputs import Inputs
    from linker.jobs.preparation.settings import Settings, chosen_classes, chosen_model
    from linker.sources.gathering import Copying
    from linker.sources.origins import Reading

    settings = Settings(
        method,
        assignments(options),
        *chosen_classes(both_classes, source_class, target_class),
        cardinality=cardinality,
        threshold=threshold,
        skip_identical=skip_identical,
        precision=precision,
        meaning_model=chosen_model(meaning, meaning_model),
    )
    inputs = Inputs(
        source,
        target,
        ontology or [],
        graphs=(source_graph, target_graph),
        reading=Reading(strict=strict, id_column=id_column, base=base),
        copying=Copying(lookup, limit, type_predicate, refresh),
    )
    if store is None and output is None:
        output = STANDARD_OUTPUT
    with TerminalProgress() as progress:
        result = run_link(
            inputs, settings, Destination(store, linkset, output, predicate), progress, scheduler
        )
    say("\n".join(_summary_lines(result, store, place_name(output) if output else None)))


def _summary_lines(result: "Linkset", store: Path | None, output: str | None) -> list[str]:
    summary = result.summary
    selection = (
        f"method {summary.method}, cardinality {summary.cardinality}, threshold {summary.threshold:.3g}"
    )
    counts = {
        f"instances in {summary.source} (source)": summary.source_instances,
        f"instances in {summary.target} (target)": summary.target_instances,
        "candidate pairs": summary.candidates,
        "proved": summary.proved,
        f"accepted ({selection})": summary.accepted,
        "with the same IRI on both sides": summary.identical,
        "left for review": summary.review,
        "conflicts (proved both equal and different)": summary.conflicts,
    }
    lines = _alignment_lines(summary.alignment, summary.alignment_kinds)
    lines += [f"{count:>9,}  {what}" for what, count in counts.items()]
    lines += [f"{'':11}{pair.source}  {pair.target}" for pair in result.conflicts[:_CONFLICTS_SHOWN]]
    lines += _unlinked_lines(summary) + _estimate_lines(summary) + summary.notes
    places = [output] if output else []
    if store:
        places.append(f"<{linkset_graph(result.name)}> in {store}")
    lines.append(f"{count_links(summary.links)} written to {' and '.join(places)}.")
    if store:
        lines.append(f"Scores, reasons and the pairs for review are in <{evidence_graph(result.name)}>.")
    elif summary.review:
        lines.append("Add --store DIR to keep the pairs for review, and the reasons for each link.")
    return lines


def _unlinked_lines(summary: "Summary") -> list[str]:
    sides = [
        (summary.source, summary.unlinked_sources, summary.sources_without_candidate),
        (summary.target, summary.unlinked_targets, summary.targets_without_candidate),
    ]
    return [
        f"{unlinked:>9,}  unlinked in {name}" + (f", of which {alone:,} had no candidate" if unlinked else "")
        for name, unlinked, alone in sides
    ]


def _estimate_lines(summary: "Summary") -> list[str]:
    if summary.estimated_precision is None or summary.estimated_missed is None:
        return []
    missed = count_links(round(summary.estimated_missed))
    return [f"Estimated precision {summary.estimated_precision:.3f}, with about {missed} likely missed."]


def _alignment_lines(alignment: list[tuple[str, str, float]], kinds: list[str]) -> list[str]:
    lines = [
        f"{weight:>9.2f}  {without_namespaces(source)}  =  {without_namespaces(target)}"
        + (f"  ({kinds[place]})" if kinds else "")
        for place, (source, target, weight) in enumerate(alignment[:_PATHS_SHOWN])
    ]
    if len(alignment) > _PATHS_SHOWN:
        lines.append(f"{'':11}and {len(alignment) - _PATHS_SHOWN} more")
    return ["Properties compared, by weight:", *lines, ""] if lines else []
