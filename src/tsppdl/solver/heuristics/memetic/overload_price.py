"""The price of overloading the vehicle adapts as in Vidal et al. (2012)."""

from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.heuristics.memetic.parameters import OverloadParameters

_RANGE = 1e4  # of the price, to each side of its first value


class OverloadPrice:
    """The price rises while too few tours fit the capacity, and falls while too many do."""

    def __init__(self, units: LoadUnits, parameters: OverloadParameters) -> None:
        self._parameters = parameters
        self._mean_load = max(1.0, sum(units.loads) / (len(units.loads) - 1))
        self._factor = 1.0

    def per_unit_of_load(self, temperature_unit: float) -> float:
        return self._factor * self._parameters.first_price * temperature_unit / self._mean_load

    def adapt(self, fitting_share: float) -> None:
        """Adjust the price, given the share of a batch's iterations that left a tour that fits."""
        parameters = self._parameters
        factor = self._factor * (1 + parameters.rate * (parameters.fitting_share - fitting_share))
        self._factor = min(max(factor, 1 / _RANGE), _RANGE)
