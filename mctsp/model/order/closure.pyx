"""The transitive closure of precedences, on rows of bits."""

import numpy as np

from libc.stdint cimport int32_t, uint64_t

from mctsp.graph.order cimport is_in_set


def closure_of(before):
    """Two masks: the pairs in order by any chain, and those by a chain with a vertex between."""
    words = (len(before) + 63) // 64
    padded = np.pad(before, [(0, 0), (0, 64 * words - len(before))])
    later_words = np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
    beyond_words = np.zeros_like(later_words)
    cdef uint64_t[:, ::1] later = later_words
    cdef uint64_t[:, ::1] beyond = beyond_words
    with nogil:
        add_successors(later, later)    # This is Warshall's algorithm.
        add_successors(later, beyond)
    return _as_mask(later_words), _as_mask(beyond_words)


cdef void add_successors(uint64_t[:, ::1] later, uint64_t[:, ::1] sets) noexcept nogil:
    """Adds to each vertex's set all that come after one of its later vertices."""
    cdef int32_t words = later.shape[1]
    cdef int32_t middle, u, word
    cdef const uint64_t* after_middle
    cdef uint64_t* own
    for middle in range(later.shape[0]):
        after_middle = &later[middle, 0]
        for u in range(later.shape[0]):
            if is_in_set(&later[u, 0], middle):
                own = &sets[u, 0]
                for word in range(words):
                    own[word] |= after_middle[word]


def _as_mask(words):
    octets = words.astype("<u8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=len(words), bitorder="little").view(bool)
