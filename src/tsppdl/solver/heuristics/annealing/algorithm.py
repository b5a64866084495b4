"""Population annealing cools tours side by side, and at intervals replaces long ones with short."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, one_by_one
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch, StackedTour
from tsppdl.solver.heuristics.annealing.moves import anneal
from tsppdl.solver.heuristics.annealing.parameters import NO_RULE, AnnealingParameters
from tsppdl.solver.heuristics.annealing.time_warp import Timing
from tsppdl.solver.heuristics.budget import Budget
from tsppdl.solver.heuristics.costs import PenalisedCosts
from tsppdl.solver.heuristics.random_numbers import Rng, next_word, seeded

_BATCH_WORK = 3_000_000  # iterations times requests times stacks, between two looks at the clock
_BATCHES = 200  # the fewest, so that the temperature falls smoothly
_FIRST_ITERATIONS = 50


@dataclass
class _Member:
    """A member holds a current and a best tour. Its lengths include forbidden arcs' penalties."""

    rng: Rng
    current: StackedTour
    best: StackedTour
    warp: float = 0.0
    length: float = math.inf
    best_warp: float = math.inf
    best_length: float = math.inf


class PopulationAnnealing:
    """This heuristic anneals tours that each have a generator, so threads change no outcome."""

    def __init__(self, instance: Instance, seed: int, pool: ThreadPool) -> None:
        self._instance = instance
        self._n = instance.n
        is_free = instance.rule.stack_count == instance.n and not instance.has_deadlines
        self._parameters = NO_RULE if is_free else AnnealingParameters()
        self._pool = pool
        self._costs = PenalisedCosts(instance)
        self._problem = Problem.of(instance, self._costs)
        self._scratches = [Scratch.of(self._problem) for _ in range(pool.threads)]
        self._timings: list[Timing | None] = [None] * pool.threads
        self._price = 0.0
        self._stuck_batches = 0
        if instance.has_deadlines:
            timing = Timing.of(instance, self._problem)
            self._timings = [timing.with_own_scratch() for _ in range(pool.threads)]
            self._price = self._first_price = timing.price
        self._rng = seeded(seed)
        self._members: list[_Member] = []
        self.best = StackedTour.on_one_stack(one_by_one(instance.n))
        self._best_warp = math.inf
        self._best_length = math.inf

    @property
    def best_tour(self) -> Tour:
        return self.best.tour()

    @property
    def best_stacks(self) -> Stacks:
        return self.best.stacks(self._instance)

    def search(self, iterations: int | None, clock: Clock) -> Iterator[int]:
        """Search until either budget ends, yielding the iterations done after each batch."""
        parameters = self._parameters
        budget = Budget(iterations, clock)
        left = iterations or math.inf
        started = clock.wall_seconds
        self._add_members(1)
        budget.iterations_done = self._anneal(int(min(left, _FIRST_ITERATIONS)), 0.0)
        budget.calibrate(clock.wall_seconds - started)
        self._add_members(self._size(budget.expected_iterations, iterations is None) - 1)
        longest_batch = _BATCH_WORK / (self._n * (2 + self._problem.stack_count))
        batch = max(len(self._members), min(longest_batch, budget.expected_iterations / _BATCHES))
        selections = 0
        yield budget.iterations_done
        while budget.iterations_done < left and clock.remaining > 0:
            share = min(1.0, budget.share_used)
            if share * parameters.selections >= selections + 1:
                selections += 1
                self._select()
            count = int(min(batch, left - budget.iterations_done))
            budget.iterations_done += self._anneal(count, self._temperature(share))
            self._reprice()
            yield budget.iterations_done

    def _size(self, iterations: float, is_timed: bool) -> int:
        """Return an even size, for two threads, rounded up to fill all threads if `is_timed`."""
        parameters = self._parameters
        affordable = iterations / (parameters.member_effort * self._n**2)
        size = 2 * max(1, int(min(affordable, parameters.most_members) / 2))
        threads = self._pool.threads
        return threads * math.ceil(size / threads) if is_timed else size

    def _add_members(self, count: int) -> None:
        for _ in range(count):
            plan = StackedTour.on_one_stack(one_by_one(self._n))
            self._members.append(_Member(seeded(int(next_word(self._rng))), plan, plan.copy()))

    def _temperature(self, share: float) -> float:
        """Return the temperature, which falls linearly with `share`, and at last quickly to 0."""
        parameters = self._parameters
        first = parameters.first_temperature
        units = first + (parameters.last_temperature - first) * share
        quenching = min(1.0, (1 - share) / parameters.quenching_share)
        return self._costs.temperature_unit(self._best_length) * units * quenching

    def _anneal(self, iterations: int, temperature: float) -> int:
        members = self._members

        def work_on(thread: int, number: int) -> None:
            member = members[number]
            own_iterations = (iterations + number) // len(members)
            if own_iterations:
                timing = self._timings[thread]
                member.warp, member.length, member.best_warp, member.best_length = anneal(
                    self._problem,
                    timing and timing._replace(price=self._price),
                    self._scratches[thread],
                    self._parameters.moves,
                    member.current,
                    member.best,
                    own_iterations,
                    temperature,
                    member.length == math.inf,
                    member.rng,
                )

        self._pool.for_each(work_on, range(len(members)))
        leader = min(members, key=lambda member: (member.best_warp, member.best_length))
        if (leader.best_warp, leader.best_length) < (self._best_warp, self._best_length):
            self.best = leader.best.copy()
            self._best_warp = leader.best_warp
            self._best_length = leader.best_length
        return iterations

    def _reprice(self) -> None:
        """Raise the price of time warp while too many tours are late, and otherwise lower it."""
        if not self._price:
            return
        parameters = self._parameters
        late = sum(member.warp > 0 for member in self._members) / len(self._members)
        self._price *= parameters.price_step ** (1 if late > parameters.late_members else -1)
        highest = self._first_price * parameters.price_range
        self._price = min(max(self._price, self._first_price / parameters.price_range), highest)
        self._stuck_batches = self._stuck_batches + 1 if self._price == highest else 0
        if self._stuck_batches > parameters.patience:  # no move that adds warp is taken any more
            self._price = self._first_price * math.sqrt(parameters.price_range)

    def _select(self) -> None:
        ranked = sorted(self._members, key=lambda member: member.length + self._price * member.warp)
        count = math.ceil(self._parameters.replaced_share * len(ranked))
        if self._parameters.shrinks and len(ranked) > 2:
            ranked.sort(key=lambda member: member.best_length)
            self._members = ranked[: max(2, len(ranked) - count)]
            return
        for short, long in zip(ranked[:count], ranked[::-1], strict=False):
            long.current = short.current.copy()
            long.warp = short.warp
            long.length = short.length
