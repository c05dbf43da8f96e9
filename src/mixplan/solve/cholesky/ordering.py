"""An order of elimination that leaves little fill: nested dissection, by METIS (Karypis and Kumar 1998)."""

from hashlib import sha256

import numpy as np
import pymetis
from scipy import sparse


class Orders:
    """Most stretches of a year have one pattern, so each is ordered only once."""

    def __init__(self) -> None:
        self._known: dict[bytes, np.ndarray] = {}

    def of(self, rows: sparse.csr_array) -> np.ndarray:
        """For `rows` × `rows`ᵀ."""
        pattern = sparse.csr_array((np.ones(rows.nnz, bool), rows.indices, rows.indptr), rows.shape)
        graph = (pattern @ pattern.T) > sparse.eye_array(rows.shape[0], dtype=bool, format="csr")
        if not graph.nnz:
            return np.arange(rows.shape[0])
        graph.sort_indices()
        if (key := sha256(graph.indptr.tobytes() + graph.indices.tobytes()).digest()) not in self._known:
            order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))
            self._known[key] = np.array(order)
        return self._known[key]
