"""The linear program (LP) that every sequence of legal plans satisfies.

The LP forgets the order of the steps within an epoch (`epochs.py`), and lets counts of steps be
fractions. Its indices are:

    r       a row: a track, or one cell of a survey (`demand_rows.py`)
    e       an epoch
    (r, e)  a pair: a row, and an epoch in which some configuration could observe it
    j       a column: a configuration in one epoch, either as a fix or on a single receiver

Its variables, all in steps and none negative, are x(j), how often column j is used; y(r, e), how
often row r is observed in epoch e; and s(r) and t(r), the observations that the row lacks. A demand
of 2.3 steps takes three observations, of which the last is worth only 0.3. So t(r) ≤ 1 stands for
such a last one, and s(r) for the others.

    minimise    (1/N) · Σᵣ w(r) · (d(r) − a(r) + s(r) + φ(r) · t(r))

    subject to  s(r) + t(r) + Σₑ y(r, e) ≥ ⌈a(r)⌉ for each row     (1)
                y(r, e) ≤ Σⱼ A(r, j) · x(j)       for each pair    (2)
                y(r, e) ≤ u(r, e)                 for each pair    (3)
                Σⱼ n(j) · x(j) ≤ R(e)             for each epoch   (4)
                Σⱼ x(j) ≤ F(e), over fixes only   for each epoch   (5)

Each sum over j takes the columns of epoch e. The constants are:

    N        the steps of the run
    w(r)     the row's weight
    d(r)     the row's demand, in steps
    u(r, e)  the usable steps: those in which the row, and the receivers it needs, are both there
    a(r)     the attainable demand, min(d(r), ⌈Σₑ u(r, e)⌉); no scheduler can supply the rest
    φ(r)     the fractional part of a(r); where it is 0, so is t(r)
    A(r, j)  the coverage coefficient: 1 if j fixes the track, or the share of the cell it covers
    n(j)     the receivers that the column takes: k, the nodes that a fix needs, or else 1
    R(e)     the working receivers, summed over the steps of the epoch
    F(e)     the most fixes that fit in a step, summed likewise

Where emitters reach only some nodes, `node_constraints.py` adds the constraints (6) to (11).

The *online* LP is for a scheduler that cannot foresee detections and fast random hops. Its
variables are expected values, A and u count a look only with its chance of success
(`fix_chances.py`), and a fix column may take more than k receivers (`coverage_matrix.py`).
`transmitter_constraints.py` adds the constraints (12) to (14) to it.

Any legal plans give a feasible point whose objective is at most their Θ, as `docs/bound.md` shows.
So whatever is below the LP's optimum is below every scheduler's Θ. This module computes the
constants, and `dual_function.py` turns them into such a value.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.bound.availability import ReceiverAvailability, receiver_availability
from twin.bound.coefficients import CoverageCoefficients, EpochSpectrum, SparseMatrix
from twin.bound.coverage_matrix import CoverageMatrix, EpochContents, sum_by_track
from twin.bound.demand_rows import DemandRows
from twin.bound.epochs import Epochs
from twin.bound.exact_columns import EntryBudget, OverBudget, exact_coefficients
from twin.bound.fix_chances import FixChances, has_unforeseen_draws
from twin.bound.node_constraints import NodeCapacity, NodeConstraints
from twin.bound.outer_approximation import OuterApproximation
from twin.bound.reach import FollowedTrack, Reach, sum_between
from twin.bound.resolution import choose_resolution
from twin.bound.transmissions import on_air_spans
from twin.bound.transmitter_constraints import TransmitterConstraints, transmitter_constraints
from twin.model.arrays import Bools, Floats, Integers, group_sums
from twin.planning.configuration_arrays import NO_LIMIT
from twin.truth.ground_truth import GroundTruth

# These limit the LP's size. Larger values tighten the bound, but cost time and memory, and an LP
# that cannot be solved in time gives a looser bound than a smaller one that can.
_MAX_EXACT_ENTRIES = 4_000_000  # work on the exact columns, before the grid is used instead
_MAX_GRID_ENTRIES = 2_000_000  # work on the grid, which is coarsened to fit


@dataclass(frozen=True)
class ReceiverCapacity:
    """The constants of the LP that depend on how many receivers there are.

    Attributes:
        receiver_steps: (epochs,) R, the working receivers, summed over the epoch's steps.
        fix_steps: (epochs,) F, the most fixes that fit in a step, summed likewise.
        usable_steps: (pairs,) u. For a track, these are the steps in which an emitter that can be
            fixed is on air and reaches enough working nodes. Online, each counts with its best
            chance of a fix. For a cell, they are the active steps in which some receiver works.
        attainable_steps: (rows,) a, the row's demand, or all its usable steps if those are fewer.
        nodes: The capacities of single nodes, if the LP has constraints for them.
        transmitters: The constraints for single transmitters, if the LP has any.
    """

    receiver_steps: Floats
    fix_steps: Floats
    usable_steps: Floats
    attainable_steps: Floats
    nodes: NodeCapacity | None = None
    transmitters: TransmitterConstraints | None = None


class Relaxation:
    """The constants of the LP for one run.

    Args:
        truth: The run.
        is_online: Whether the scheduler is unable to foresee detections and fast random hops.

    Attributes:
        steps: N, the steps of the run.
        least_nodes: k, the nodes that a fix needs.
        rows: The rows r, with their weights w and demands d.
        epochs: The epochs e.
        pairs: The pairs (r, e).
        columns: The columns j.
        coverage: A, as a sparse (pairs, columns) matrix with a diagonal block for each epoch.
        nodes: The constraints of single nodes, or None if every fix may use every node.
        capacity: R, F, u and a for the scenario's system.
        loosened: A sentence for each simplification that was made to keep the LP small, other
            than merging epochs.
    """

    def __init__(self, truth: GroundTruth, is_online: bool = False) -> None:
        self.steps = truth.steps
        self.least_nodes = truth.system.least_nodes
        chances = FixChances(truth, is_online)
        self._chances = chances
        rows, max_epochs = choose_resolution(truth, chances.track_of_emitter)
        self.rows = rows
        availability = receiver_availability(truth)
        self._availability = availability
        on_air, never_pausing = on_air_spans(truth, is_online)
        reach = Reach(truth, availability, on_air, _tracks_to_follow(truth, is_online))
        self._reach = reach
        self.epochs = Epochs(availability, rows.active, reach, max_epochs)

        self._active_cells = rows.active.where(rows.active.owner >= rows.track_count)
        self._is_fixable = np.zeros(len(chances.track_of_emitter), bool)
        self._most_held = np.zeros(len(chances.track))
        contents, grid_pitch_hz = self._list_configurations(truth)
        coverage = CoverageMatrix(contents, chances, self.least_nodes)
        self.coverage = coverage.matrix
        self.pairs = coverage.pairs
        self._pair_keys = self.pairs.epoch * rows.count + self.pairs.row  # These ascend.
        self.columns = coverage.columns
        self._splits_fixes = coverage.splits_fixes
        self.nodes = None
        if reach.is_partial:
            shares = [self._node_shares(of_epoch) for of_epoch in contents]
            self.nodes = NodeConstraints(reach, self.epochs, coverage, shares, self.least_nodes)

        self.capacity = self._capacity(with_one_more=False)
        if is_online:
            transmitters = self._transmitter_constraints(coverage, contents)
            self.capacity = replace(self.capacity, transmitters=transmitters)
        self.loosened = self._describe_loosening(never_pausing, grid_pitch_hz)

    @cached_property
    def capacity_with_one_more(self) -> ReceiverCapacity:
        """The same as `capacity`, with one more receiver on each node."""
        return self._capacity(with_one_more=True)

    def _list_configurations(self, truth: GroundTruth) -> tuple[list[EpochContents], int | None]:
        """Find what each epoch's configurations observe.

        This also marks the emitters that can be fixed, and notes the most channels of each
        transmitter that one configuration holds.

        Returns:
            The contents of each epoch, and the pitch of the grid in Hz, or None without one.
        """
        emitters_by_epoch = self.epochs.owners_by_epoch(self._reach.in_reach)
        cells_by_epoch = self.epochs.owners_by_epoch(self._active_cells)
        spectra = _epoch_spectra(truth, self.rows, emitters_by_epoch, cells_by_epoch)
        coefficients, grid_pitch_hz = _coefficients_by_epoch(truth, self.rows, spectra)
        contents = []
        for epoch, emitters in enumerate(emitters_by_epoch):
            emitters_by_fix = coefficients[epoch].emitters_by_fix
            self._is_fixable[emitters[emitters_by_fix.getnnz(axis=1) > 0]] = True
            tracks = self._chances.track_of_emitter[emitters]
            start, stop = self.epochs.boundaries[epoch : epoch + 2]
            most_nodes = self._reach.most_nodes(emitters, tracks, start, stop)
            held = self._chances.held_channels(emitters, emitters_by_fix, most_nodes)
            np.maximum.at(self._most_held, held.transmitter, held.count)
            contents.append(EpochContents(coefficients[epoch], held, cells_by_epoch[epoch]))
        return contents, grid_pitch_hz

    def _node_shares(self, contents: EpochContents) -> SparseMatrix:
        """Return B of `node_constraints.py` for one epoch, as (tracks, fix columns)."""
        held = contents.held
        track = self._chances.track[held.transmitter]
        size = (self.rows.track_count, contents.coefficients.emitters_by_fix.shape[1])
        return sum_by_track(self._chances.per_node(held), track, held.column, *size)

    def _transmitter_constraints(
        self, coverage: CoverageMatrix, contents: list[EpochContents]
    ) -> TransmitterConstraints | None:
        """Work out A(i, j) and u(i, e) for the followed tracks that have several transmitters."""
        has_several = np.bincount(self._chances.track, minlength=self.rows.track_count) > 1
        tracks = [index for index in self._reach.tracks if has_several[index]]
        if not tracks:
            return None
        usable_steps = np.zeros((self.epochs.count, len(self._chances.track)))
        for index in tracks:
            track = self._reach.tracks[index]
            transmitters, chances = self._best_by_step(track, with_one_more=False)
            epochs, sums = sum_between(self.epochs.boundaries, track, chances)
            usable_steps[np.ix_(epochs, transmitters)] = sums

        transmitter, epoch, matrix = coverage.by_transmitter(contents)
        row = self._chances.track[transmitter]
        keys = epoch * self.rows.count + row
        is_kept = np.isin(row, tracks) & np.isin(keys, self._pair_keys)
        return transmitter_constraints(
            matrix[is_kept],
            np.searchsorted(self._pair_keys, keys[is_kept]),
            usable_steps[epoch, transmitter][is_kept],
            np.minimum(self.capacity.usable_steps, self.rows.demand_steps[self.pairs.row]),
        )

    def _best_by_step(self, track: FollowedTrack, with_one_more: bool) -> tuple[Integers, Floats]:
        """Call `FixChances.best_by_step` with the receivers that work in each step of a track."""
        availability = self._availability
        fixes = availability.fixes_with_one_more if with_one_more else availability.fixes
        fixes_by_step = fixes[availability.interval_of(track.steps)]
        reach = self._reach.working_reach(track, with_one_more)
        reach[:, ~self._is_fixable[track.emitters]] = False
        return self._chances.best_by_step(track, reach, fixes_by_step, self._most_held)

    def _capacity(self, with_one_more: bool) -> ReceiverCapacity:
        """Compute R, F, u and a, and the capacities of single nodes."""
        availability = self._availability
        if with_one_more:
            availability = availability.with_one_more_receiver()
        start = self.epochs.boundaries[:-1]
        stop = self.epochs.boundaries[1:]
        receiver_steps = availability.sum_over_spans(availability.receivers, start, stop)
        fix_steps = availability.sum_over_spans(availability.fixes, start, stop)

        best_chances = {}
        for index, track in self._reach.tracks.items():
            _, chances = self._best_by_step(track, with_one_more)
            best_chances[index] = 1 - (1 - chances).prod(axis=1)
        usable_steps = self._usable_steps(availability, best_chances)
        usable_by_row = group_sums(self.pairs.row, usable_steps, self.rows.count)

        nodes = None
        if self.nodes:
            receivers = self._reach.receivers(with_one_more).T
            node_steps = np.array([availability.sum_over_spans(n, start, stop) for n in receivers])
            nodes = self.nodes.capacity(with_one_more, best_chances, node_steps.T)
        return ReceiverCapacity(
            receiver_steps=receiver_steps,
            fix_steps=receiver_steps / self.least_nodes if self._splits_fixes else fix_steps,
            usable_steps=usable_steps,
            attainable_steps=np.minimum(self.rows.demand_steps, np.ceil(usable_by_row)),
            nodes=nodes,
        )

    def _usable_steps(
        self, availability: ReceiverAvailability, best_chances: dict[int, Floats]
    ) -> Floats:
        """Compute u. `best_chances` has each followed track's chance of a fix in each step."""
        track_of_emitter = self._chances.track_of_emitter
        is_counted = self._is_fixable & ~np.isin(track_of_emitter, [*best_chances])
        in_reach = self._reach.in_reach
        other_tracks = in_reach.where(is_counted[in_reach.owner]).union_by_group(track_of_emitter)

        keys = []
        steps = []
        for spans, resource in (
            (other_tracks, availability.fixes),
            (self._active_cells, availability.receivers),
        ):
            epoch, pieces = self.epochs.split(spans)
            keys.append(epoch * self.rows.count + pieces.owner)
            steps.append(availability.sum_over_spans(resource > 0, pieces.start, pieces.stop))
        for index, chances in best_chances.items():
            epoch, sums = sum_between(self.epochs.boundaries, self._reach.tracks[index], chances)
            keys.append(epoch * self.rows.count + index)
            steps.append(sums)

        piece_keys = np.concatenate(keys)
        has_pair = np.isin(piece_keys, self._pair_keys)
        pair = np.searchsorted(self._pair_keys, piece_keys[has_pair])
        return group_sums(pair, np.concatenate(steps)[has_pair], len(self._pair_keys))

    def _describe_loosening(self, never_pausing: int, grid_pitch_hz: int | None) -> list[str]:
        sentences = []
        if not self._availability.has_all_outages:
            sentences.append("There are too many outages, so the later ones were left out.")
        if never_pausing:
            sentences.append(
                f"There are too many bursts, so {never_pausing:,} emitters were taken never to "
                "pause."
            )
        if self._reach.unfollowed_count:
            sentences.append(
                f"There are too many steps to follow each, so {self._reach.unfollowed_count:,} "
                "tracks were taken always to reach every node."
            )
        if self.nodes and self.nodes.omitted_count:
            sentences.append(
                f"There are too many tracks and nodes, so {self.nodes.omitted_count:,} tracks may "
                "use any node's receivers while they are in reach."
            )
        if grid_pitch_hz is not None:
            sentences.append(
                "There are too many configurations to try each, so every band was widened by "
                f"{grid_pitch_hz / 1e6:.3g} MHz or more and put on a grid."
            )
        if self._splits_fixes:
            sentences.append(
                "There are too many sizes of a fix to try each, so a fix on many nodes was counted "
                "as several on few."
            )
        return sentences


def _tracks_to_follow(truth: GroundTruth, is_online: bool) -> Bools:
    """Tell which tracks need following step by step, for their reach or their chance of a fix.

    If any track is on the map, the others are followed too, since they compete for the same nodes.
    """
    has_map = any(map(truth.has_position, truth.tracks))
    is_wanted = [
        (has_map or (is_online and has_unforeseen_draws(truth.system, track)))
        and len(truth.active_steps(track)) > 0
        for track in truth.tracks
    ]
    return np.array(is_wanted, bool)


def _epoch_spectra(
    truth: GroundTruth,
    rows: DemandRows,
    emitters_by_epoch: list[Integers],
    cells_by_epoch: list[Integers],
) -> list[EpochSpectrum]:
    """Look up the frequencies of each epoch's emitters, and of its cells (given as rows)."""
    emitter_triples = [
        (*emitter.band, emitter.max_bandwidth or NO_LIMIT)
        for track in truth.tracks
        for emitter in track.emitters
    ]
    all_emitters = np.array(emitter_triples, np.int64).reshape(-1, 3).T
    all_cells = np.array([rows.cells.low_hz, rows.cells.high_hz])
    return [
        EpochSpectrum(all_emitters[:, emitters], all_cells[:, cell_rows - rows.track_count])
        for emitters, cell_rows in zip(emitters_by_epoch, cells_by_epoch, strict=True)
    ]


def _coefficients_by_epoch(
    truth: GroundTruth, rows: DemandRows, spectra: list[EpochSpectrum]
) -> tuple[list[CoverageCoefficients], int | None]:
    """Compute the exact coefficients if they are affordable, and else an outer approximation.

    Returns:
        The coefficients of each epoch, and the pitch of the grid in Hz, or None if they are exact.
    """
    if rows.cells.are_aligned:
        budget = EntryBudget(_MAX_EXACT_ENTRIES)
        with suppress(OverBudget):
            return [
                exact_coefficients(truth.system, spectrum, budget) for spectrum in spectra
            ], None
    grid = OuterApproximation(truth.system, spectra, _MAX_GRID_ENTRIES)
    return [grid.coefficients(spectrum) for spectrum in spectra], grid.pitch_hz
