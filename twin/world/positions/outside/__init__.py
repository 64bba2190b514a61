"""Attributes each active step in which a track was outside its accuracy to one cause.

A track is *outside* if its error e exceeds its `accuracy` a, or if it has no estimate. Its *last
fix* is the last that the tracker took. That fix has the predicted RMS error σ, and left the track
with the error e₀. The *coast time* is how long the tracker's process noise q takes to add an RMS
error as large as the greatest of a, σ and e₀:

    τ = (3 · max(a, σ, e₀)² / 2q)^⅓

1. The last fix is to blame if it left half of the squared error (e₀² ≥ e² / 2). It is also to blame
   during the τ after it, if it was not good enough (σ > a or e₀ > a), or if it or the fix before
   was a *ghost*: a solution that is further from the truth than a, and than 5 standard deviations.
   The cause is then `ambiguous` after a ghost, and otherwise `poor_geometry`. That includes plain
   timing noise and clock errors, since it is the geometry that turns them into metres.

2. Otherwise the want of a fix is to blame, as it always is without an estimate. What counts is the
   later half of the gap since the last fix, and at most the last τ, since an earlier fix would not
   have lasted. The cause is the first of these that holds for some step in that time:

       not_looked_at    Enough working nodes were in reach. So this includes a track that the system
                        did not know of, a lost plan, and an emitter that no shape holds.
       too_few_nodes    Enough nodes were in reach, but too few of them were working.
       masked           It was on air, but too few nodes were in reach, for the terrain, the horizon
                        or the weakness of its signal.
       silent           It was not on air.

   Enough nodes are those of a fix, and at least the three that a position needs. If the nodes did
   try in the later half of the gap, the last try replaces `not_looked_at`. It is `too_few_nodes` if
   too few detected the signal, `poor_geometry` if the fix was dropped as imprecise, and `ambiguous`
   if it had two solutions and so could not start a track.

3. `turn` replaces `poor_geometry` from rule 1, unless the fix could explain the error (a < σ and
   e ≤ 2σ). It replaces `not_looked_at` within τ of the last fix. In both cases, a straight flight
   must have left an error of at most a, and at most half of the squared error. That flight is
   tried from the last fix, and from the earlier of the fix before and τ / 2 before the last.

`masked` is wider here than among the causes of a step without a fix, where it means the terrain
alone, and where `unreachable` has the horizon and weak signals.

`ledger.py` applies rules 1 and 3, `gaps.py` rule 2, and `turns.py` works out the straight flight.
Like the scores, this package sees the truth, and nothing in it reaches a request.
"""

from twin.world.positions.outside.ledger import OutsideLedger, SolvedFixes

__all__ = ["OutsideLedger", "SolvedFixes"]
