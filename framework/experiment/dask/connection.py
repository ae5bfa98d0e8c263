"""Reaching a Dask cluster, and refusing one that cannot run a study."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from heurena.errors import InputError
from heurena.experiment.dask import remote
from heurena.experiment.transport.machine import versions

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
    if not (isinstance(cluster, str) and cluster.strip()):
        raise InputError(
            f"cluster = {cluster!r}: give an address, such as tcp://host:8786, or a Dask Client."
        )
    try:
        client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {cluster} ({error}). Check its address and that it runs."
        ) from None
    with client:
        yield _checked(client)


def _checked(client: Any) -> Any:
    if client.status != "running":
        raise InputError(f"the Dask client is {client.status}. Give one that is connected.")
    try:
        found = client.run(versions)
    except Exception as error:
        raise InputError(f"Heurena must be installed on every Dask worker, but one says: {error!r}") from None
    for address, theirs in found.items():
        if fault := remote.mismatch(versions(), theirs):
            raise InputError(f"Dask worker {address} {fault}")
    return client
