"""The routes under /reconcile/DATASET."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI, Form, Query, Request
from fastapi.responses import HTMLResponse

from linker.core.vocabulary import RDFS, dataset_graph
from linker.service.reconcile.cache import Indexes
from linker.service.reconcile.index import Index
from linker.service.reconcile.preview import preview_page
from linker.service.reconcile.protocol import LONGEST_TEXT, MOST_QUERIES, read_batch
from linker.service.reconcile.search import reconcile
from linker.service.reconcile.suggest import suggest_entities, suggest_terms
from linker.service.workspace import Workspace, get_workspace

_DEFAULT_TYPES = 10


@asynccontextmanager
async def _keep_indexes(app: FastAPI) -> AsyncIterator[dict[str, Indexes]]:
    yield {"indexes": Indexes()}


def _index(dataset: str, request: Request, workspace: Annotated[Workspace, Depends(get_workspace)]) -> Index:
    indexes: Indexes = request.state.indexes
    return indexes.get(workspace, dataset)


# The specification describes these routes, so OpenAPI does not.
router = APIRouter(prefix="/reconcile/{dataset}", lifespan=_keep_indexes, include_in_schema=False)
DatasetIndex = Annotated[Index, Depends(_index)]


@router.get("")
def manifest_or_batch(
    dataset: str, index: DatasetIndex, request: Request, queries: str | None = None
) -> dict[str, object]:
    if queries is not None:
        return reconcile(index, read_batch(queries))
    url = f"{request.base_url}reconcile/{quote(dataset)}"
    # Clients make a link of the view, so it is never the IRI itself, which might be `javascript:`.
    page = {"url": url + "/preview?id={{id}}"}
    return {
        "versions": ["0.2"],
        "name": f"{dataset} (rdf-linker)",
        "identifierSpace": dataset_graph(dataset),
        "schemaSpace": RDFS,
        "defaultTypes": [index.types.entry(iri) for iri in list(index.types.names)[:_DEFAULT_TYPES]],
        "batchSize": MOST_QUERIES,
        "view": page,
        "preview": {**page, "width": 400, "height": 250},
        "suggest": {
            kind: {"service_url": url, "service_path": f"/suggest/{kind}"}
            for kind in ("entity", "type", "property")
        },
    }


@router.post("")
def batch(index: DatasetIndex, queries: Annotated[str, Form()] = "") -> dict[str, object]:
    return reconcile(index, read_batch(queries))


@router.get("/suggest/{kind}")
def suggest(
    index: DatasetIndex,
    kind: Literal["entity", "type", "property"],
    prefix: Annotated[str, Query(max_length=LONGEST_TEXT)] = "",
    cursor: Annotated[int, Query(ge=0)] = 0,
) -> dict[str, object]:
    if kind == "entity":
        return {"result": suggest_entities(index, prefix, cursor)}
    return {"result": suggest_terms(index.types if kind == "type" else index.properties, prefix, cursor)}


@router.get("/preview")
def preview(index: DatasetIndex, iri: Annotated[str, Query(alias="id")]) -> HTMLResponse:
    return HTMLResponse(preview_page(index, iri))
