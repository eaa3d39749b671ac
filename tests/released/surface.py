"""What users can rely on, read through public entry points alone.

Each part maps a name to a value. A list is in an order that matters, so it may grow only at its end.
"""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

import httpx
from pyoxigraph import RdfFormat, parse
from typer.main import get_command

import linker
from linker.cli import app
from tests.released.store import (
    ACCEPTED,
    CHECK,
    FORMATS,
    HERE,
    LINKSETS,
    QUERIES,
    fill,
    links,
    quads,
    query,
    run,
)

SURFACE = HERE / "surface.json"
_TERM = r"urn:linker:vocab:\w+"
_RDF_FORMATS = {"ntriples": RdfFormat.N_TRIPLES, "turtle": RdfFormat.TURTLE, "trig": RdfFormat.TRIG}


def commands(_store):
    root = get_command(app)
    found = {}
    for name, command in {"linker": root, **root.commands}.items():
        found[f"{name} arguments"] = []
        for parameter in command.params:
            shape = {"required": parameter.required, "default": parameter.default}
            shape["repeatable"] = parameter.multiple or parameter.nargs == -1
            if parameter.param_type_name == "argument":
                labels = [f"argument {len(found[f'{name} arguments']) + 1}"]
                found[f"{name} arguments"].append(parameter.metavar)
            else:
                labels = parameter.opts + parameter.secondary_opts
                shape["takes a value"] = not parameter.is_flag
            for label in labels:
                found[f"{name} {label}"] = shape
                for choice in parameter.type_descriptor.choices or ():
                    found[f"{name} {label} {choice}"] = True
        found[f"{name} needs"] = sum(parameter.required for parameter in command.params)
    return found


def library(store):
    found = {}
    for name in linker.__all__:
        value = getattr(linker, name)
        found[name] = "class" if inspect.isclass(value) else "function"
        if inspect.isfunction(value):
            found |= _signature(name, value)
        elif issubclass(value, Exception):
            found[name] = "exception"
        else:
            found |= _signature(name, value) | _members(name, value)
    result = linker.link(store.parent / "library.ttl", store.parent / "archive.ttl")
    return found | {f"link().{name}": True for name in dir(result) if not name.startswith("_")}


def _members(name, owner):
    found = {}
    if dataclasses.is_dataclass(owner):
        found |= {f"{name}.{field.name}": "attribute" for field in dataclasses.fields(owner)}
    for member, value in inspect.getmembers(owner):
        if isinstance(value, property | cached_property) and not member.startswith("_"):
            found[f"{name}.{member}"] = "attribute"
        elif inspect.isfunction(value) and not member.startswith("_"):
            found |= _signature(f"{name}.{member}", value)
    return found


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    named = [one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    return {
        f"{name}() positional": [one.name for one in named if one.kind != one.KEYWORD_ONLY],
        f"{name}() needs": sum(one.default is one.empty for one in named),
        **{
            f"{name}({one.name})": "required" if one.default is one.empty else repr(one.default)
            for one in named
        },
    }


def outputs(store):
    found = {f"query {name}": _header(query(store, name, *given), ",") for name, given in QUERIES.items()}
    for name in FORMATS:
        text = run(store, "export", "people", "--format", name)
        if name in _RDF_FORMATS:
            parts = [quad.predicate.value for quad in parse(text, _RDF_FORMATS[name])]
        elif name == "alignment":
            parts = [element.tag for element in ElementTree.fromstring(text).iter()]
        else:
            parts = re.findall(r"^#(\w+):", text, re.MULTILINE)
            found[f"export {name}"] = _header(text, "," if name == "csv" else "\t")
        found |= {f"export {name} {part}": True for part in parts}
    found["list"] = _header(run(store, "list"))
    found["evaluate"] = _header(run(store, "evaluate", "people", store.parent / "links.tsv"))
    found["check table"] = _header(run(store, *CHECK))
    found["check csv"] = _header(run(store, *CHECK, "--format", "csv"), ",")
    return found | _keys("profile json", json.loads(run(store, "profile", "library", "--format", "json")))


def _header(text, separator=r" {2,}"):
    return re.split(separator, next(line for line in text.splitlines() if not line.startswith("#")).strip())


def _keys(name, value):
    """The path of every field in a JSON value."""
    found = {name: True}
    if isinstance(value, dict):
        for key, item in value.items():
            found |= _keys(f"{name}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            found |= _keys(f"{name}[]", item)
    return found


def vocabulary(store):
    """The terms that are defined, and the graphs and terms that are written when all is made anew."""
    folder, new = store.parent, store.parent / "new"
    fill(new, folder)
    assert all(links(new, name) for name in LINKSETS)
    written = quads(new)
    package = Path(linker.__file__).parent
    # A checkout keeps the ontology beside the package, and a wheel inside it.
    places = [package / place / "linker.ttl" for place in ("ontologies", "../ontologies")]
    ontology = next(place for place in places if place.is_file())
    defined = " ".join(str(quad.subject) for quad in parse(path=ontology))
    return {
        **{f"graph {line.split()[0]}": True for line in written},
        **{f"written {term}": True for term in re.findall(_TERM, " ".join(written))},
        **{f"defined {term}": True for term in re.findall(_TERM, defined)},
    }


@contextmanager
def _served(store):
    command = [sys.executable, "-m", "linker", "serve", "--store", str(store), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            line = process.stderr.readline()
            address = re.search(r"http://127\.0\.0\.1:\d+", line)
            assert address, line
            with httpx.Client(base_url=address[0], timeout=60, trust_env=False) as client:
                yield client
        finally:
            process.terminate()


def routes(store):
    with _served(store) as client:
        return _described_routes(client.get("/api/openapi.json").json()) | _other_routes(client)


def _described_routes(document):
    schemas = document["components"]["schemas"]
    found = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            parameters = operation.get("parameters", [])
            found[f"{route} needs"] = sum(one["required"] for one in parameters)
            for one in parameters:
                found |= _fields(f"{route} {one['in']} {one['name']}", one["schema"], schemas, request=True)
            for part, body in {"request": operation.get("requestBody", {}), **operation["responses"]}.items():
                if body:
                    found[f"{route} {part}"] = True
                for media, content in body.get("content", {}).items():
                    schema = content.get("schema", {})
                    found |= _fields(f"{route} {part} {media}", schema, schemas, request=part == "request")
    return found


def _fields(name, schema, schemas, request):
    """Fields, types, choices and defaults, whatever the models that hold them are called."""
    found = {} if "type" in schema else {name: True}
    if "$ref" in schema:
        found |= _fields(name, schemas[schema["$ref"].rpartition("/")[2]], schemas, request)
    for alternative in schema.get("anyOf", []):
        found |= _fields(name, alternative, schemas, request)
    if "type" in schema:
        found[f"{name}: {schema['type']}"] = True
    if request and "default" in schema:
        found[f"{name} default"] = schema["default"]
    if request and "properties" in schema:
        found[f"{name} needs"] = len(schema.get("required", []))
    found |= {f"{name} = {choice}": True for choice in schema.get("enum", [])}
    if "items" in schema:
        found |= _fields(f"{name}[]", schema["items"], schemas, request)
    for field, inner in schema.get("properties", {}).items():
        found |= _fields(f"{name}.{field}", inner, schemas, request)
    return found


def _other_routes(client):
    """The routes that OpenAPI leaves out, by what they answer."""
    sparql = {"query": "SELECT ?s { ?s ?p ?o FILTER isIRI(?s) } LIMIT 1"}
    graphs = dict.fromkeys(("default-graph-uri", "named-graph-uri"), "urn:linker:linkset:people")
    batch = {"queries": json.dumps({"q": {"query": "Edith Marlowe"}})}
    extend = {
        "extend": json.dumps({"ids": [ACCEPTED[1]], "properties": [{"id": "http://example.org/terms/born"}]})
    }
    requests = [
        ("GET", "/", {}),
        ("GET", "/static/link.js", {}),
        ("GET", "/reconcile/archive", {}),
        ("GET", "/reconcile/archive/preview", {"id": ACCEPTED[1]}),
        ("GET", "/reconcile/archive/suggest/entity", {"prefix": "Edi", "cursor": 0}),
        ("GET", "/reconcile/archive/suggest/type", {"prefix": "Per"}),
        ("GET", "/reconcile/archive/suggest/property", {"prefix": "bor"}),
    ]
    for method in ("GET", "POST"):
        requests += [(method, "/sparql", given) for given in (sparql, sparql | graphs)]
        requests += [(method, "/reconcile/archive", given) for given in (batch, extend)]
    found = {}
    for method, path, given in requests:
        response = client.request(method, path, **{"params" if method == "GET" else "data": given})
        name = f"{method} {path}?{'&'.join(given)}"
        media = response.headers["content-type"].partition(";")[0]
        if response.is_success:
            found[f"{name} answers"] = media
            found |= _keys(name, response.json()) if media.endswith("json") else {}
    return found


PARTS = {part.__name__: part for part in (commands, library, outputs, vocabulary, routes)}


def read(part, store):
    return json.loads(json.dumps(PARTS[part](store), default=str))
