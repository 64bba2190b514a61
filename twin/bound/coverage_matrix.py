"""Joins the epochs' coverage coefficients into the matrix A, with a row for each pair (r, e).

Where detections can be missed, a fix is likelier on more nodes. A configuration then has a column
for each number of nodes from k upwards. If those are too many, it keeps one column on k nodes, and
a use on m nodes counts as m/k uses of that, each with the best chance per node of any m.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from twin.bound.coefficients import CoverageCoefficients, SparseMatrix
from twin.bound.fix_chances import FixChances, HeldChannels
from twin.model.arrays import Bools, Floats, Integers

# The most entries in the columns for more than k nodes. More take too long to solve.
_MAX_LARGER_FIX_ENTRIES = 250_000


@dataclass(frozen=True)
class RowEpochPairs:
    """The pairs (r, e), sorted by epoch and then by row.

    Attributes:
        row: (pairs,) r.
        epoch: (pairs,) e.
    """

    row: Integers
    epoch: Integers


@dataclass(frozen=True)
class RelaxationColumns:
    """The columns j, sorted by epoch.

    Attributes:
        epoch: (columns,) the epoch that the column belongs to.
        is_fix: (columns,) True if the configuration is on enough nodes for a fix, and False if it
            is on a single receiver.
        receivers: (columns,) n, the receivers that the column takes.
    """

    epoch: Integers
    is_fix: Bools
    receivers: Integers


class EpochContents(NamedTuple):
    """What the configurations of one epoch observe.

    Attributes:
        coefficients: Their coverage of emitters and cells.
        held: The channels that each fix column holds.
        cell_rows: (cells,) the row of each active cell.
    """

    coefficients: CoverageCoefficients
    held: HeldChannels
    cell_rows: Integers


class CoverageMatrix:
    """The matrix A, and what its two axes stand for.

    Args:
        contents: What is observed in each epoch.
        chances: The model of a fix's success.
        least_nodes: k.

    Attributes:
        matrix: A, sparse (pairs, columns), with a diagonal block for each epoch.
        pairs: The pairs (r, e).
        columns: The columns j.
        splits_fixes: Whether a fix on m nodes counts as m/k fixes, to save columns.
    """

    def __init__(
        self, contents: list[EpochContents], chances: FixChances, least_nodes: int
    ) -> None:
        self._chances = chances
        self._least_nodes = least_nodes
        self.splits_fixes = sum(map(self._larger_fix_entries, contents)) > _MAX_LARGER_FIX_ENTRIES
        by_epoch = map(self._epoch_block, contents)
        blocks, rows, is_fix, receivers, self._is_kept = zip(*by_epoch, strict=True)
        epochs = np.arange(len(contents))
        self.matrix: SparseMatrix = sparse.block_diag(blocks, "csr")
        self.pairs = RowEpochPairs(np.concatenate(rows), np.repeat(epochs, [*map(len, rows)]))
        self.columns = RelaxationColumns(
            np.repeat(epochs, [*map(len, is_fix)]),
            np.concatenate(is_fix),
            np.concatenate(receivers),
        )

    def by_transmitter(
        self, contents: list[EpochContents]
    ) -> tuple[Integers, Integers, SparseMatrix]:
        """Return the matrix A with a row for each transmitter and epoch, in place of each pair.

        Returns:
            The transmitter of each row, its epoch, and the matrix.
        """
        transmitters = []
        blocks = []
        for of_epoch, is_kept in zip(contents, self._is_kept, strict=True):
            of_rows, row = np.unique(of_epoch.held.transmitter, return_inverse=True)
            no_cells = of_epoch.coefficients.cells_by_fix[:0]
            parts = self._fix_parts(of_epoch, row, len(of_rows), no_cells)
            block: SparseMatrix = sparse.hstack(parts, "csr")
            block.resize(len(of_rows), len(is_kept))  # The listening columns fix nothing.
            transmitters.append(of_rows)
            blocks.append(block[:, is_kept])
        epochs = np.repeat(np.arange(len(blocks)), [*map(len, transmitters)])
        return np.concatenate(transmitters), epochs, sparse.block_diag(blocks, "csr")

    def _most_useful_nodes(self, contents: EpochContents) -> Integers:
        """Return, for each fix column, the number of nodes beyond which no fix gets likelier."""
        held = contents.held
        may_miss = self._chances.detection[held.transmitter] < 1
        nodes = np.full(contents.coefficients.emitters_by_fix.shape[1], self._least_nodes)
        np.maximum.at(nodes, held.column[may_miss], held.most_nodes[may_miss])
        return nodes

    def _larger_fix_entries(self, contents: EpochContents) -> int:
        larger_sizes = self._most_useful_nodes(contents) - self._least_nodes
        of_cells = larger_sizes @ contents.coefficients.cells_by_fix.getnnz(axis=0)
        return int(of_cells + larger_sizes[contents.held.column].sum())

    def _epoch_block(
        self, contents: EpochContents
    ) -> tuple[SparseMatrix, Integers, Bools, Integers, Bools]:
        """Lay out one epoch's block of A, without rows or columns that are all zero.

        Returns:
            The block, its rows r, each column's `is_fix` and `receivers`, and which of the possible
            columns were kept. Tracks come before cells, and fix columns before listening columns.
        """
        coefficients, held, cell_rows = contents
        tracks, row = np.unique(self._chances.track[held.transmitter], return_inverse=True)
        parts = self._fix_parts(contents, row, len(tracks), coefficients.cells_by_fix)
        sizes = range(self._least_nodes, self._least_nodes + len(parts))
        listening_count = coefficients.cells_by_listening.shape[1]
        no_tracks: SparseMatrix = sparse.csr_matrix((len(tracks), listening_count))
        parts.append(sparse.vstack([no_tracks, coefficients.cells_by_listening]))

        block: SparseMatrix = sparse.hstack(parts, "csr")
        block.eliminate_zeros()
        widths = [part.shape[1] for part in parts]
        is_observable = block.getnnz(axis=1) > 0
        is_useful = block.getnnz(axis=0) > 0
        return (
            block[is_observable][:, is_useful],
            np.r_[tracks, cell_rows][is_observable],
            np.flatnonzero(is_useful) < sum(widths[:-1]),
            np.repeat([*sizes, 1], widths)[is_useful],
            is_useful,
        )

    def _fix_parts(
        self, contents: EpochContents, row: Integers, row_count: int, cells: SparseMatrix
    ) -> list[SparseMatrix]:
        """Return an epoch's fix columns, as a matrix for each number of nodes from k upwards.

        The first `row_count` rows sum P, with each entry of `contents.held` going to its `row`. The
        rows of `cells` follow.
        """
        chances = self._chances
        held = contents.held
        most_nodes = self._most_useful_nodes(contents)
        if self.splits_fixes:
            most_nodes[:] = self._least_nodes
        parts = []
        for nodes in range(self._least_nodes, most_nodes.max(initial=self._least_nodes) + 1):
            chance = chances.per_node(held) if self.splits_fixes else chances.on_nodes(held, nodes)
            sums = sum_by_track(chance, row, held.column, row_count, len(most_nodes))
            part = sparse.vstack([sums, cells], "csr")
            parts.append(part if nodes == self._least_nodes else part[:, most_nodes >= nodes])
        return parts


def sum_by_track(
    chances: Floats, track: Integers, column: Integers, track_count: int, column_count: int
) -> SparseMatrix:
    """Add up the chances of each track's transmitters, as a sparse (tracks, columns) matrix.

    A track is observed once in a step, however many of its emitters are fixed, so no sum exceeds 1.
    """
    matrix = sparse.csr_matrix((chances, (track, column)), (track_count, column_count))
    matrix.data = np.minimum(matrix.data, 1)
    return matrix
