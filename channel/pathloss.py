"""Path loss in decibels by distance, with ns-3's formulas."""

import math

SPEED_OF_LIGHT = 299_792_458.0
_LOWEST_ANTENNA = 1e-9
_BOLTZMANN = 1.3803e-23  # As ns-3 rounds it.


def friis(distance: float, *, frequency: float) -> float:
    """Free space. The loss is never negative, however near the receiver."""
    return 20 * math.log10(max(1.0, 4 * math.pi * distance * frequency / SPEED_OF_LIGHT))


def log_distance(distance: float, *, exponent: float, reference_distance: float, reference_loss_db: float) -> float:
    """A power law beyond the reference distance, and the reference loss within it."""
    return reference_loss_db + 10 * exponent * math.log10(max(1.0, distance / reference_distance))


def two_ray(
    distance: float, *, frequency: float, antenna_height: float, heights: tuple[float, float] = (0, 0)
) -> float:
    """Free space up to the crossover distance, then the fourth power. Nothing is lost within half a metre.

    Each antenna is ``antenna_height`` above its node, and the two nodes are at ``heights``.
    """
    if distance <= 0.5:
        return 0.0
    one, other = (max(antenna_height + height, _LOWEST_ANTENNA) for height in heights)
    crossover = 4 * math.pi * one * other * frequency / SPEED_OF_LIGHT
    if distance <= crossover:
        return friis(distance, frequency=frequency)
    return 40 * math.log10(distance / math.sqrt(one * other))


def noise_dbm(bandwidth: float, noise_figure_db: float) -> float:
    """Thermal noise at 290 K, raised by the receiver's noise figure."""
    return 10 * (math.log10(_BOLTZMANN * 290 * 1000) + math.log10(bandwidth)) + noise_figure_db
