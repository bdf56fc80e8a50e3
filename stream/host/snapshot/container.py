"""A checksum line, then compressed JSON with every field by name.

Naming the fields keeps a snapshot free of byte order and padding, and open to migration.
"""

import hashlib
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from stream.errors import InputError
from stream.models import Model
from stream.models.fields import fill, to_plain
from stream.models.model import parse_model

from .checks import check_memories, check_progress, check_settings
from .migration import Plain, conform, migrate

VERSION = 3
_HEADER = re.compile(rb"beatstream-state ([1-9]\d{0,8}) ([0-9a-f]{64})\n")
_MAX_BYTES = 32 << 20
_DAMAGED = "the saved state is damaged or is not from BeatStream.save(){}: start a new stream"


class SavedMemories(NamedTuple):
    """For `load_memories`, once there is a stream to load them into."""

    version: int
    document: Plain


def pack(settings: Plain, model: Model, progress: Plain, memories: dict[str, Any]) -> bytes:
    document = {
        "settings": settings,
        "model": model.self_contained().to_json(),
        "progress": progress,
        "memories": {name: to_plain(memory) for name, memory in memories.items()},
    }
    body = zlib.compress(json.dumps(document).encode())
    return f"beatstream-state {VERSION} {hashlib.sha256(body).hexdigest()}\n".encode() + body


def unpack(data: bytes) -> tuple[Plain, Model, Plain, SavedMemories]:
    """The settings, model, progress and memories that were packed, by this release or an older."""
    header = _HEADER.match(data) if isinstance(data, bytes | bytearray | memoryview) else None
    if header is None:
        raise InputError(_DAMAGED.format(""))
    version, body = int(header[1]), data[header.end() :]
    if version > VERSION:
        raise InputError(f"the saved state has newer version {version}: upgrade beatstream")
    if hashlib.sha256(body).hexdigest().encode() != header[2]:
        raise InputError(_DAMAGED.format(""))
    with _refusing_damage():
        document = json.loads(zlib.decompressobj().decompress(body, _MAX_BYTES))
        model = parse_model(document["model"], "the saved model")
        check_settings(document["settings"])
        migrate(document, version)
        check_progress(document["progress"])
    return document["settings"], model, document["progress"], SavedMemories(version, document)


def load_memories(targets: dict[str, Any], saved: SavedMemories) -> None:
    """Fill the arrays `targets`, and check that the kernels can run on what they now hold."""
    with _refusing_damage():
        memories = saved.document["memories"]
        if saved.version < VERSION:
            memories = {name: conform(memories.get(name), targets[name]) for name in targets}
        if set(memories) != set(targets):
            raise ValueError(f"it should hold {', '.join(targets)}")
        for name, target in targets.items():
            fill(target, memories[name], name)
        check_memories(targets, saved.document["settings"], saved.document["progress"])


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(_DAMAGED.format(f" ({error})")) from None
    except (zlib.error, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(_DAMAGED.format("")) from None
