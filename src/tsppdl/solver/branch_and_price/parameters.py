"""These parameters of branch-cut-and-price change its speed, and never its answer.

The defaults were chosen on generated instances. To try others, pass them to `solve_with`. A node's
*gap* is what its LP has yet to gain before the node can be pruned.
"""

from dataclasses import dataclass, field

from tsppdl.problem.instance import Instance


@dataclass(frozen=True, kw_only=True)
class LevelParameters:
    """These set how finely the model follows the load. More levels give better and slower LPs.

    Attributes:
        targets: The numbers of levels to try in turn, roughly. The search takes a number near each
            that loses little by rounding, or one level for each unit if the capacity is near.
        most_steps: The levels times n³, which is the work of one round of pricing, stay below this.
            The checker allows 2²⁷.
        least_modelled_share: Levels that keep less of the total load than this after rounding are
            passed over, unless they are the finest.
        small_capacity: The most units of a capacity that is modelled exactly from the start.
        small_steps: The most steps that such a model may have. Coarser ones would only delay it.
        turn_growth: A turn of branching adds this share to a tree's work.
        horizon: The trees are compared by the bounds that they would reach with this many times
            the work so far.
        trial_share: A tree branches for this share of the next root's work before that root is
            started. If a coarser tree is ahead, that root waits until it is this share of all work.
    """

    targets: tuple[int, ...] = (0, 6, 14, 32, 80)
    most_steps: int = 100_000_000
    least_modelled_share: float = 0.75
    small_capacity: int = 32
    small_steps: int = 250_000
    turn_growth: float = 0.5
    horizon: float = 4.0
    trial_share: float = 0.3


@dataclass(frozen=True, kw_only=True)
class PricingParameters:
    """These parameters control column generation.

    Attributes:
        first_neighbours: The first LP lets each request carry any one of this many near requests.
        first_arcs: The first LP of the arc model has this many of the arcs out of each vertex.
        walks_per_context: The most walks that one round takes from one context's shortest paths.
        early_termination: Separation starts once the Lagrangian bound is within this share of the
            gap of the master's value, since further columns could change little.
        artificial_cost: The cost of the artificial column, as a multiple of the incumbent's.
        perturbation: The master's costs are lowered at random by about this share, to break ties.
    """

    first_neighbours: int = 6
    first_arcs: int = 5
    walks_per_context: int = 3
    early_termination: float = 0.03
    artificial_cost: float = 1.25
    perturbation: float = 0.0


@dataclass(frozen=True, kw_only=True)
class AgeingParameters:
    """These set when the master deletes what it does not use. Age counts rounds of separation.

    Attributes:
        cut_age_limit: A cut may be deleted once it has had no dual for more rounds than this.
        column_age_limit: A column may be deleted once it has been nonbasic for more than this.
        row_batch: Deleting is slow, so rows are deleted only once more than this many can be.
        column_batch: Old columns are deleted only once there are more than this many.
        column_batch_share: The share of all columns that the old ones must also exceed.
        most_columns_per_row: With load levels, pricing finds columns far faster than they age, so
            those of the highest reduced cost are deleted once there are this many for each row.
        kept_columns_per_row: The number of columns for each row that such a deletion keeps.
    """

    cut_age_limit: int = 5
    column_age_limit: int = 30
    row_batch: int = 20
    column_batch: int = 400
    column_batch_share: float = 0.2
    most_columns_per_row: float = 5.0
    kept_columns_per_row: float = 3.5


@dataclass(frozen=True, kw_only=True)
class CutParameters:
    """These parameters control separation, which *tails off* once its last rounds gain little.

    Attributes:
        min_violation: The least violation of the cuts that the separators look for.
        cuts_per_family: The most cuts of a family in one round, or n / 4 if that is more.
        root_window: The number of latest rounds over which the root's gain is measured.
        root_min_gain: The root tails off when those rounds close less than this share of the gap.
        levels_min_gain: The `root_min_gain` with load levels, where a round takes far longer.
        tree_window: The `root_window` for nodes below the root.
        tree_min_gain: The `root_min_gain` for nodes below the root.
        rounds_before_expensive: In a thread's first rounds, an expensive family is separated only
            if the others find nothing, since they often close the gap by themselves.
        pool_size: The most cuts that the cut pool keeps.
        switched_off: Families that are not separated on fractional solutions.
    """

    min_violation: float = 1e-3
    cuts_per_family: int = 20
    root_window: int = 5
    root_min_gain: float = 0.01
    levels_min_gain: float = 0.05
    tree_window: int = 1
    tree_min_gain: float = 0.15
    rounds_before_expensive: int = 2
    pool_size: int = 1000
    switched_off: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class MetricCutParameters:
    """These control metric cuts. Each request in a cut triples its dynamic programme's work.

    Attributes:
        most_clusters: The vertices are clustered into three, four, ... up to this many clusters.
            The checker accepts up to 8.
        fewest_requests: The lower limit on the n / 4 requests that a cut takes.
        most_requests: The upper limit on the requests of a cut. The checker accepts up to 10.
        most_tours: The most rows that one separation adds to its LP.
        min_violation: The least violation of a cut, as a share of its right-hand side.
    """

    most_clusters: int = 6
    fewest_requests: int = 6
    most_requests: int = 10
    most_tours: int = 60
    min_violation: float = 2e-3


@dataclass(frozen=True, kw_only=True)
class BranchingParameters:
    """These parameters control reliability branching.

    Attributes:
        min_fraction: A candidate's value is at least this far from a whole number.
        arc_candidates: How many of the most fractional arcs are candidates.
        parent_candidates: How many of the most fractional pairs (parent, request) are candidates.
        set_candidates: How many of the clusters with the most fractional exits are candidates.
        strong_candidates: How many top candidates get strong branching if they lack a pseudocost.
        strong_iterations: The simplex iterations for each side of such a candidate.
    """

    min_fraction: float = 0.02
    arc_candidates: int = 150
    parent_candidates: int = 100
    set_candidates: int = 20
    strong_candidates: int = 8
    strong_iterations: int = 60


@dataclass(frozen=True, kw_only=True)
class PrimalParameters:
    """These parameters control the primal heuristics.

    Attributes:
        programme_requests: Up to this many requests, the dynamic programme gives the first tour,
            and the heuristics are not even compiled.
        first_iterations: The memetic algorithm's first run has n² times this many iterations.
        most_first_iterations: The upper limit on the iterations of that first run.
        time_share: The largest share of the remaining time that one memetic run may take.
        unprovable_requests: From this size, a search with a capacity and a time limit begins with
            a long run, of `long_iterations` times n² iterations or `long_time_share` of the time.
        balanced_requests: The memetic algorithm does better on fewer requests, and dives on more.
        most_work_ratio: With a capacity, the memetic algorithm's work for each unit of the trees'.
        least_work_ratio: The floor to which that ratio falls while the algorithm finds nothing.
        least_kept: The least share of the incumbent's arcs that a dive fixes at its start.
        most_kept: The largest share of the incumbent's arcs that a dive fixes at its start.
        fixed_share: The share of the fractional columns that each step of a dive fixes.
        noise: The most that a dive adds at random to a column's value when it chooses columns.
        leeway: A dive is given up when its bound passes the incumbent by this share of the
            root's gap.
        elite_size: How many of the best tours are kept, and recombined after each dive.
        elite_rounds: The number of rounds in which the best tours are recombined.
        elite_iterations: The iterations in each round of recombination, for each request.
    """

    programme_requests: int = 7
    first_iterations: int = 10
    most_first_iterations: int = 150_000
    time_share: float = 0.3
    unprovable_requests: int = 80
    long_iterations: int = 300
    long_time_share: float = 0.55
    balanced_requests: int = 100
    most_work_ratio: float = 0.5
    least_work_ratio: float = 0.1
    least_kept: float = 0.15
    most_kept: float = 0.6
    fixed_share: float = 0.025
    noise: float = 0.2
    leeway: float = 0.5
    elite_size: int = 8
    elite_rounds: int = 5
    elite_iterations: int = 20


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    """The search has one group of parameters for each of its parts."""

    levels: LevelParameters = field(default_factory=LevelParameters)
    pricing: PricingParameters = field(default_factory=PricingParameters)
    ageing: AgeingParameters = field(default_factory=AgeingParameters)
    cuts: CutParameters = field(default_factory=CutParameters)
    metric_cuts: MetricCutParameters = field(default_factory=MetricCutParameters)
    branching: BranchingParameters = field(default_factory=BranchingParameters)
    primal: PrimalParameters = field(default_factory=PrimalParameters)


WITH_CAPACITY = SearchParameters(
    pricing=PricingParameters(perturbation=3e-5),
    ageing=AgeingParameters(cut_age_limit=1),
    cuts=CutParameters(min_violation=0.02, cuts_per_family=24, root_min_gain=0.015),
    branching=BranchingParameters(strong_iterations=30),
)
"""`solve` uses these with a capacity. Its LPs are larger, so it cuts less and branches sooner."""


def parameters_for(instance: Instance) -> SearchParameters:
    return WITH_CAPACITY if instance.units.binds else SearchParameters()
