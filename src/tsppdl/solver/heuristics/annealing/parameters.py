"""The annealing's parameters were tuned on generated instances."""

from dataclasses import dataclass
from typing import NamedTuple


class MoveParameters(NamedTuple):
    """These parameters steer one ruin and recreate. They are a tuple so that kernels take them.

    Attributes:
        most_removed: The number of requests that a ruin removes is drawn from 1 to this.
        longest_string: The most consecutive stops that a ruin removes in one place.
        scattered_share: The share of ruins that remove requests at random, and not strings.
        hop_share: The chance that the next string lies near the other end of a removed request.
        blink_share: The chance that an insertion overlooks a place.
        late_share: The chance that strings begin at a late stop, if there is one.
        rearranged_share: The share of moves that reverse or exchange stretches. Stacks allow none.
        tried_rearrangements: The random rearrangements, of which such a move takes the best.
        nearest_joined: A rearrangement joins a stop to one of so many nearest stops.
        most_repaired: It is given up if more requests than this would have to be reinserted.
    """

    most_removed: int = 20
    longest_string: int = 8
    scattered_share: float = 0.15
    hop_share: float = 0.6
    blink_share: float = 0.02
    late_share: float = 0.8
    rearranged_share: float = 0.0
    tried_rearrangements: int = 10
    nearest_joined: int = 8
    most_repaired: int = 30


@dataclass(frozen=True)
class AnnealingParameters:
    """These parameters steer the search. Temperatures are in `PenalisedCosts.temperature_unit`.

    Attributes:
        first_temperature: The temperature at the start.
        last_temperature: The temperature towards which it falls linearly.
        quenching_share: The share of the search, at its end, in which it falls to zero.
        member_effort: The iterations per member, divided by the squared number of requests.
        most_members: The largest population.
        selections: How many times the longest tours are replaced by the shortest.
        replaced_share: The share of the population that is then replaced.
        late_members: The share of the tours that the price of time warp allows to be late.
        price_step: The factor by which that price changes after each batch.
        price_range: The factor by which it may differ from the first price.
        patience: The batches after which a price that is at its highest falls again.
        shrinks: Whether a selection drops the worst members, down to two, and replaces none.
    """

    moves: MoveParameters = MoveParameters()  # noqa: RUF009  # a tuple
    first_temperature: float = 2.5
    last_temperature: float = 0.4
    quenching_share: float = 0.1
    member_effort: float = 60.0
    most_members: int = 32
    selections: int = 20
    replaced_share: float = 0.25
    late_members: float = 0.3
    price_step: float = 1.15
    price_range: float = 300.0
    patience: int = 15
    shrinks: bool = False


NO_RULE = AnnealingParameters(
    MoveParameters(rearranged_share=0.15), first_temperature=4.0, member_effort=1.0, shrinks=True
)
"""With no loading rule, a tour's outline is settled early, so many outlines race for a while."""
