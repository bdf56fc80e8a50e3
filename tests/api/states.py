"""Opening a saved state, and closing it again with a valid checksum."""

import hashlib
import json
import zlib

from stream.host.snapshot.container import VERSION


def opened(saved):
    return json.loads(zlib.decompress(saved.split(b"\n", 1)[1]))


def closed(document, version=VERSION):
    text = document if isinstance(document, str) else json.dumps(document)
    body = zlib.compress(text.encode(), 1)
    return f"beatstream-state {version} {hashlib.sha256(body).hexdigest()}\n".encode() + body
