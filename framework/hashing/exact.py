"""Hashes that also tell apart what the keys of stored runs do not: a dict's order, and types of data."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set
from typing import Any

import numpy as np

from heurena.hashing.identity import Identities, members_of_class
from heurena.hashing.reducing import ioh_settings, rebuilding
from heurena.hashing.sources import is_made_by_call


class ExactIdentities(Identities):
    """The keys of released stores must stay as they are, so a plan has these hashes beside its keys."""

    def _with(self, outline: Any, *details: Any) -> Any:
        masks = [np.ma.getmaskarray(outline)] if type(outline).__name__ == "MaskedArray" else []
        return [outline, masks, self._plain(details)]

    def _refined(self, value: Any, parts: Any) -> Any:
        if isinstance(value, type) and is_made_by_call(value):
            return [parts, self._plain(dict(sorted(members_of_class(value))))]
        if str(type(value).__module__).startswith("pandas"):
            kinds = getattr(value, "dtypes", getattr(value, "dtype", None))
            return [parts, list(map(str, kinds)) if isinstance(kinds, Collection) else str(kinds)]
        if isinstance(value, list | tuple | Set | Mapping):
            return [
                parts,
                type(value).__name__,
                self._plain(value.default_factory if isinstance(value, defaultdict) else None),
            ]
        return [parts, ioh_settings(value)] if rebuilding(value) else parts
