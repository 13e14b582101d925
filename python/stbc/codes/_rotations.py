"""Rotations of the integer lattice with non-zero product distance."""

import numpy as np
from numpy.typing import NDArray


def full_diversity_rotation(size: int) -> NDArray[np.float64]:
    """An orthogonal G of size 2, 4, 8 or 16; G u has no zero entry for any integer u but 0.

    The order and signs of the rows set the peak power; up to size 8 no others give less. They are
    part of the over-the-air format and must never change.
    """
    if size == 2:
        return _eigenvector_rows(2, [(0, 0), (0, 1)])
    if size == 4:
        return _eigenvector_rows(4, [(0, 3), (1, 2), (2, 3), (3, 3)])
    if size == 8:
        return _eigenvector_rows(8, [*_path(7), (2, 7)])  # the E8 Dynkin diagram
    # E8's number field contains the 2 x 2 rotation's, so their product would have distance zero.
    return np.kron(full_diversity_rotation(2), _eigenvector_rows(8, [(0, 0), *_path(8)]))


def _path(nodes: int) -> list[tuple[int, int]]:
    return [(node, node + 1) for node in range(nodes - 1)]


def _eigenvector_rows(nodes: int, edges: list[tuple[int, int]]) -> NDArray[np.float64]:
    """A graph's unit eigenvectors by rising eigenvalue, signed alike whichever LAPACK ran."""
    adjacency = np.zeros((nodes, nodes))
    for first, second in edges:
        adjacency[first, second] = adjacency[second, first] = 1
    rows = np.linalg.eigh(adjacency)[1].T
    return np.asarray(rows * np.sign(rows[:, :1]))
