"""The NIST error model of 802.11a, with the constants of ns-3.44's ``NistErrorRateModel``."""

import math
from functools import cache
from typing import NamedTuple


class _Modulation(NamedTuple):
    """An uncoded bit is wrong with probability ``factor * erfc(sqrt(snr / divisor))``."""

    factor: float
    divisor: float


class _Code(NamedTuple):
    """A punctured convolutional code: its input bits per period, and its error weights by distance."""

    period: int
    distances: range
    weights: tuple[int, ...]


_BPSK, _QPSK = _Modulation(1 / 2, 1), _Modulation(1 / 2, 2)
_QAM16, _QAM64 = _Modulation(3 / 8, 10), _Modulation(7 / 24, 42)
_HALF = _Code(1, range(10, 27, 2), (36, 211, 1404, 11633, 77433, 502690, 3322763, 21292910, 134365911))
_TWO_THIRDS = _Code(2, range(6, 16), (3, 70, 285, 1276, 6160, 27128, 117019, 498860, 2103891, 8784123))
_THREE_QUARTERS = _Code(3, range(5, 15), (42, 201, 1492, 10469, 62935, 379644, 2253373, 13073811, 75152755, 428005675))

MODES = {
    6e6: (_BPSK, _HALF),
    9e6: (_BPSK, _THREE_QUARTERS),
    12e6: (_QPSK, _HALF),
    18e6: (_QPSK, _THREE_QUARTERS),
    24e6: (_QAM16, _HALF),
    36e6: (_QAM16, _THREE_QUARTERS),
    48e6: (_QAM64, _TWO_THIRDS),
    54e6: (_QAM64, _THREE_QUARTERS),
}

_CERTAIN_DB = 60.0


def frame_success(rate: float, snr_db: float, bits: float) -> float:
    """The chance that ``bits`` bits sent at ``rate`` all arrive."""
    modulation, code = MODES[rate]
    snr = 10 ** (min(snr_db, _CERTAIN_DB) / 10)
    wrong = modulation.factor * math.erfc(math.sqrt(snr / modulation.divisor))
    bhattacharyya = math.sqrt(4 * wrong * (1 - wrong))
    bound = sum(weight * bhattacharyya**d for d, weight in zip(code.distances, code.weights, strict=True))
    return math.pow(1 - min(1.0, bound / (2 * code.period)), bits)


@cache
def required_snr_db(rate: float, bits: float, success: float) -> float:
    """The lowest SNR at which a frame arrives with probability ``success``."""
    low, high = -_CERTAIN_DB, _CERTAIN_DB
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if frame_success(rate, middle, bits) >= success else (middle, high)
    return high
