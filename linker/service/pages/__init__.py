"""The pages: static files that do their work through /api and /sparql."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from linker.core.errors import NotFound

_FILES = {path.name: path for path in (Path(__file__).parent / "static").iterdir()}
# Not left to `mimetypes`: Windows may call a script text/plain, and a browser then refuses it.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

router = APIRouter(include_in_schema=False)


@router.get("/")
def index() -> FileResponse:
    return static_file("index.html")


@router.get("/static/{name}")
def static_file(name: str) -> FileResponse:
    if name not in _FILES:
        raise NotFound("There is no such file. The pages start at /.")
    path = _FILES[name]
    # After an upgrade, a browser must not mix old modules with new ones.
    return FileResponse(path, media_type=_MEDIA_TYPES.get(path.suffix), headers={"Cache-Control": "no-cache"})
