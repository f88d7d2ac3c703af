"""Refuses the one common shape on which the cut tree would take hours: a very long chain, such as endless paging."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..errors import GraphError

MAX_CHAIN_PAGES = 100_000
"""Time grows with the square of a chain's length, so several chains count as the root of their squares' sum."""


def refuse_long_chains(view: sparse.csr_array) -> None:
    """Raise a `GraphError` if the pages with two neighbours form chains or rings beyond the limit."""
    thin = np.flatnonzero(np.diff(view.indptr) == 2)
    if len(thin) > MAX_CHAIN_PAGES:
        lengths = np.bincount(connected_components(view[thin][:, thin], directed=False)[1])
        if np.linalg.norm(lengths) > MAX_CHAIN_PAGES:
            raise GraphError(
                f"A cut tree would take too long: the graph has chains of up to {lengths.max():,} pages, each linked "
                "only to the next. Leave those pages out, or use the method auto."
            )
