"""Reaching a Dask cluster, and refusing one that cannot run a study."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from heurena.errors import InputError
from heurena.experiment.dask import remote
from heurena.experiment.transport.machine import identity

_CONNECT_SECONDS = 10


@contextmanager
def connected(cluster: Any) -> Iterator[Any]:
    """A client for an address, closed afterwards, or the caller's own, left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask. Install the extra "cluster", or: pip install distributed'
        ) from None
    if isinstance(cluster, Client):
        yield _checked(cluster)
        return
    address = getattr(cluster, "scheduler_address", cluster)
    if not (isinstance(address, str) and address.strip()):
        raise InputError(
            f"cluster = {cluster!r:.60}: give an address, such as tcp://host:8786, a Dask cluster or Client."
        )
    try:
        client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        if address.startswith(("tls:", "wss:")) and re.search(
            "ssl|tls|certificate", repr(error).replace(address, ""), re.I
        ):
            raise InputError(
                f"{address} needs TLS certificates that it accepts. Set them under `distributed.comm.tls` in "
                "Dask's configuration, or from Python give a Client that has them."
            ) from None
        reason = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"no Dask scheduler answers at {address} ({reason}). Check its address and that it runs."
        ) from None
    with client:
        yield _checked(client)


def _checked(client: Any) -> Any:
    if client.status != "running":
        raise InputError(f"the Dask client is {client.status}. Give one that is connected.")
    ours = identity()
    for address, theirs in client.run(remote.identity_for, uuid.uuid4().hex, on_error="return").items():
        if isinstance(theirs, BaseException):
            raise InputError(
                f"Dask worker {address} lacks this version of Heurena ({theirs!r:.200}). "
                "Install it on every worker."
            )
        if fault := remote.mismatch(ours, theirs):
            raise InputError(f"Dask worker {address} {fault}")
    return client
