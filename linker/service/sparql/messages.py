"""What passes between the service and a query process."""

import pickle
import struct
from dataclasses import dataclass
from pathlib import Path

# Each message is its length, then its pickle.
LENGTH = struct.Struct("!Q")


@dataclass(frozen=True)
class Query:
    text: str
    accept: str
    default_graphs: list[str]
    named_graphs: list[str]


@dataclass(frozen=True)
class Answer:
    media_type: str
    body: bytes


@dataclass(frozen=True)
class Refusal:
    status: int
    detail: str


Task = tuple[Path, Query]


def framed(message: object) -> bytes:
    body = pickle.dumps(message)
    return LENGTH.pack(len(body)) + body
