"""These parameters are internal. To try other values, pass them to `search.search_with`.

Temperatures are multiples of `PenalisedCosts.temperature_unit`. The defaults were chosen on
generated instances of 50 to 500 requests.
"""

import math
from dataclasses import dataclass, fields
from numbers import Integral

from tsppdl.problem.instance import MAX_REQUESTS, Instance

MAX_COUNT = MAX_REQUESTS
"""No whole-number parameter may exceed this, as the kernels' buffers are sized from it."""


@dataclass(frozen=True)
class _Checked:
    """This base class refuses a parameter out of range, as kernels do not check their indices."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            is_count = isinstance(value, Integral) and 1 <= int(value) <= MAX_COUNT
            if field.type is int and not is_count:
                raise ValueError(f"{field.name} must be whole, from 1 to {MAX_COUNT}, not {value}")
            if field.type is float and not 0 <= value < math.inf:
                raise ValueError(f"{field.name} must be finite and not negative, not {value}")


@dataclass(frozen=True)
class RuinParameters(_Checked):
    """These parameters decide which pieces one ruin removes.

    Attributes:
        string_probability: The chance of removing the requests of strings, and not runs of blocks.
        max_requests: Strings are removed until a random number of requests, from 2 to this, is out.
        max_runs: The same for runs of blocks.
        max_string_length: The most stops in one string.
        longer_run_probability: The chance that a run takes in the next block too.
        neighbours: The next removal is at one of this many neighbours of the ruin's centre.
        stacked_probability: The chance of using the neighbours that stack well, not the nearest.
        drift_probability: The chance that the centre moves to a stop next to the last removal.
    """

    string_probability: float = 0.4
    max_requests: int = 9
    max_runs: int = 4
    max_string_length: int = 8
    longer_run_probability: float = 0.5
    neighbours: int = 4
    stacked_probability: float = 0.2
    drift_probability: float = 0.5


@dataclass(frozen=True)
class InsertionParameters(_Checked):
    """These parameters decide which legs are tried for a piece.

    Attributes:
        blink_probability: The chance of overlooking a cheaper place, which varies the result.
        new_legs: How many of the legs that the move has made are tried, the latest first.
        neighbours: How many neighbours of each kind give a leg for a piece with no hole.
        stacked_neighbours_with_hole: For a piece with a hole, how many neighbours that stack well.
        adjacent_neighbours_with_hole: For such a piece, how many to come just before or after it.
        reach: How many blocks on each side of a candidate leg a piece with a hole tries.
        heaviest_first_probability: The chance of ordering pieces by their first request's load.
        farthest_first_probability: The chance of ordering them by how far that load travels.
    """

    blink_probability: float = 0.01
    new_legs: int = 40
    neighbours: int = 10
    stacked_neighbours_with_hole: int = 6
    adjacent_neighbours_with_hole: int = 3
    reach: int = 6
    heaviest_first_probability: float = 0.0
    farthest_first_probability: float = 0.0


@dataclass(frozen=True)
class CrossoverParameters(_Checked):
    """These parameters decide how one offspring is made.

    Attributes:
        trials: The number of crossovers, of which the best is kept. Each counts as an iteration.
        max_chain_length: A crossover copies up to a random number of contexts, from 1 to this.
        max_context_blocks: A context with more blocks is wide, and only a run of them is copied.
        cycle_openings: The most requests that are tried as the place to open a cycle.
        iterations_per_changed_stop: The iterations that anneal the offspring, per changed stop.
        temperature: The temperature at which that annealing starts.
    """

    trials: int = 10
    max_chain_length: int = 6
    max_context_blocks: int = 6
    cycle_openings: int = 6
    iterations_per_changed_stop: int = 3
    temperature: float = 0.5


@dataclass(frozen=True)
class PopulationParameters(_Checked):
    """These parameters steer the course of the whole search.

    Attributes:
        max_size: The most members, however large the budget. There are always at least two.
        member_effort: A factor on the iterations that are set aside for each member.
        annealing_share: The share of the budget in which each member is annealed by itself.
        extra_annealing_share: This, divided by the number of members, is added to that share.
        start_temperature: The temperature at which that annealing starts.
        end_temperature: The temperature at which it ends.
        start_tolerance: The temperature at which an offspring is accepted. It falls to 0.
        adoption_temperature: The first temperature for annealing a tour made from an LP's arcs.
        adoption_iterations_per_stop: The iterations of that annealing, per stop.
    """

    max_size: int = 600
    member_effort: float = 1.0
    annealing_share: float = 0.15
    extra_annealing_share: float = 0.4
    start_temperature: float = 1.5
    end_temperature: float = 0.1
    start_tolerance: float = 0.8
    adoption_temperature: float = 0.4
    adoption_iterations_per_stop: int = 4


@dataclass(frozen=True)
class OverloadParameters(_Checked):
    """These parameters set the price of exceeding a capacity.

    Attributes:
        first_price: The first price of an overload of one mean load, in units of temperature.
        fitting_share: The price adapts until this share of the iterations leave a tour that fits.
        rate: After each batch, the price's relative rise is this times the shortfall in that share.
    """

    first_price: float = 20.0
    fitting_share: float = 0.5
    rate: float = 0.4


@dataclass(frozen=True)
class HeuristicParameters:
    """This class groups all parameters: `HeuristicParameters(ruin=RuinParameters(max_runs=6))`."""

    ruin: RuinParameters = RuinParameters()
    insertion: InsertionParameters = InsertionParameters()
    crossover: CrossoverParameters = CrossoverParameters()
    population: PopulationParameters = PopulationParameters()
    overload: OverloadParameters = OverloadParameters()

    @property
    def neighbour_list_length(self) -> int:
        """The length of neighbour list that is enough for every step that reads one."""
        return max(
            self.ruin.neighbours,
            self.insertion.neighbours,
            self.insertion.stacked_neighbours_with_hole,
            self.insertion.adjacent_neighbours_with_hole,
        )


DEFAULT = HeuristicParameters()

WITH_CAPACITY = HeuristicParameters(
    RuinParameters(
        string_probability=0.45,
        max_requests=6,
        max_runs=5,
        max_string_length=4,
        stacked_probability=0.4,
    ),
    InsertionParameters(reach=3, heaviest_first_probability=0.25, farthest_first_probability=0.3),
    CrossoverParameters(trials=12, iterations_per_changed_stop=10, temperature=0.45),
    PopulationParameters(
        member_effort=6.0, start_temperature=2.0, end_temperature=0.15, start_tolerance=1.0
    ),
)
"""A full vehicle is hard to refill greedily, so ruins are smaller and members run longer."""


def parameters_for(instance: Instance) -> HeuristicParameters:
    return WITH_CAPACITY if instance.units.binds else DEFAULT
