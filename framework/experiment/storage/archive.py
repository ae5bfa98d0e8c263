"""A study's bundle in its store, so that runs can be made again without the user's files."""

import hashlib
import json
import re
import sqlite3
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from heurena.experiment.transport.payloads import Bundle, Code, File, Payload
from heurena.hashing.sources import Module


def save(database: sqlite3.Connection, bundle: Bundle, kept: Sequence[str]) -> str:
    """Store each content once, and return JSON that names it by hash.

    Sources and files stay for good, as provenance. Pickles stay only if this study needs them, or one of
    the earlier answers in `kept` names them.
    """
    unused = {name for (name,) in database.execute("SELECT hash FROM blobs WHERE kind = 'pickle'")}
    unused -= {name for manifest in kept for name in re.findall("[0-9a-f]{64}", manifest)}

    @cache
    def put(content: bytes, kind: str) -> str:
        name = hashlib.sha256(content).hexdigest()
        unused.discard(name)
        if not database.execute("SELECT 1 FROM blobs WHERE hash = ?", [name]).fetchone():
            database.execute("INSERT INTO blobs VALUES (?, ?, ?)", (name, kind, zlib.compress(content, 1)))
        return name

    def listed(payloads: Iterable[Payload]) -> list[dict[str, Any]]:
        return [
            {
                "pickle": put(payload.pickle, "pickle"),
                "own": payload.own,
                "files": {
                    path: [put(content, "file"), *marks] for path, (content, *marks) in payload.files.items()
                },
            }
            for payload in payloads
        ]

    code = bundle.code
    manifest = code._asdict() | {
        "modules": {name: [path, put(source, "source")] for name, (path, source) in code.modules.items()},
        "created": [put(created, "pickle") for created in code.created],
        "instances": listed(bundle.instances.values()),
        "solvers": listed(bundle.solvers.values()),
        "assigned": listed([code.assigned] if code.assigned else []),
    }
    database.executemany("DELETE FROM blobs WHERE hash = ?", [[name] for name in unused])
    return json.dumps(manifest)


def load(database: sqlite3.Connection, text: str) -> Bundle:
    """Undo `save`. Nothing is unpickled here."""

    @cache
    def get(name: str) -> bytes:
        return zlib.decompress(
            database.execute("SELECT content FROM blobs WHERE hash = ?", [name]).fetchone()[0]
        )

    def payload(entry: dict[str, Any]) -> Payload:
        files = {path: File(get(name), *marks) for path, (name, *marks) in entry["files"].items()}
        return Payload(get(entry["pickle"]), files, own=tuple(entry.get("own", ())))

    manifest = json.loads(text)
    modules = {name: Module(path, get(source)) for name, (path, source) in manifest["modules"].items()}
    created = list(map(get, manifest["created"]))
    assigned = next(map(payload, manifest.get("assigned", ())), None)
    code = Code(manifest["folder"], manifest["search_path"], modules, manifest["plugins"], created, assigned)
    instances, solvers = (dict(enumerate(map(payload, manifest[part]))) for part in ("instances", "solvers"))
    return Bundle(code, instances, solvers)
