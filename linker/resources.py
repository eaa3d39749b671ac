"""Where queries/ and ontologies/ are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the two folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "queries").is_dir() else _PACKAGE.parent

QUERIES = _ROOT / "queries"
ONTOLOGIES = _ROOT / "ontologies"
