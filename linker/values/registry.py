"""The kinds of value. Of two that fit a column, the earlier is taken, unless the other dataset objects."""

from linker.values.dates import DATE
from linker.values.identifiers import IDENTIFIER
from linker.values.kind import Kind
from linker.values.places import PLACE
from linker.values.quantities import NUMBER

# Text is what is left when none of these fits.
KINDS: tuple[Kind, ...] = (PLACE, DATE, IDENTIFIER, NUMBER)
