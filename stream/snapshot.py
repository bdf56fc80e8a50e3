"""The saved state of a stream: a checksum line, then compressed JSON with every field by name.

Naming the fields keeps a snapshot free of byte order and padding, and open to migration.
"""

import dataclasses
import hashlib
import json
import re
import zlib
from typing import Any

from stream.core.arithmetic.structs import Array
from stream.errors import InputError
from stream.models import Model
from stream.models.fields import fill, to_plain
from stream.models.model import parse_model

VERSION = 1
_HEADER = re.compile(rb"beatstream-state (\d{1,9}) ([0-9a-f]{64})\n")
_MAX_BYTES = 32 << 20
_DAMAGED = "the saved state is damaged or is not from BeatStream.save(): start a new stream"

Plain = dict[str, Any]


def pack(settings: Plain, model: Model, progress: Plain, memories: dict[str, Array]) -> bytes:
    document = {
        "settings": settings,
        "model": dataclasses.replace(model, own_detector=model.detector).to_json(),
        "progress": progress,
        "memories": {name: to_plain(memory) for name, memory in memories.items()},
    }
    body = zlib.compress(json.dumps(document).encode())
    return f"beatstream-state {VERSION} {hashlib.sha256(body).hexdigest()}\n".encode() + body


def unpack(data: bytes) -> tuple[Plain, Model, Plain, Plain]:
    """The settings, model, progress and memories that were packed."""
    header = _HEADER.match(data) if isinstance(data, bytes | bytearray | memoryview) else None
    if header is None:
        raise InputError(_DAMAGED)
    if int(header[1]) > VERSION:
        raise InputError(f"the saved state has newer version {int(header[1])}: upgrade beatstream")
    body = data[header.end() :]
    if hashlib.sha256(body).hexdigest().encode() != header[2]:
        raise InputError(_DAMAGED)
    try:
        document = json.loads(zlib.decompressobj().decompress(body, _MAX_BYTES))
        model = parse_model(document["model"], "the saved model")
        return document["settings"], model, document["progress"], document["memories"]
    except (zlib.error, ValueError, KeyError, TypeError):
        raise InputError(_DAMAGED) from None


def load_memories(targets: dict[str, Array], memories: Plain) -> None:
    try:
        for name, target in targets.items():
            fill(target, memories[name], name)
    except (ValueError, KeyError):
        raise InputError(_DAMAGED) from None
