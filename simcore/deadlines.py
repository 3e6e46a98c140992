"""The one rule that decides whether an arrival meets a deadline."""

# Two times this close are the same instant: a nanosecond, plus a few rounding steps of a large time.
_ABSOLUTE_SLACK = 1e-9
_RELATIVE_SLACK = 5e-16


def tightest_deadline(arrival: float) -> float:
    """The earliest deadline that ``arrival`` still meets, for testing many deadlines at once."""
    return arrival * (1 - _RELATIVE_SLACK) - _ABSOLUTE_SLACK


def on_time(arrival: float, deadline: float) -> bool:
    """Whether ``arrival`` meets ``deadline``. Rounding error is forgiven; a microsecond is not."""
    return deadline >= arrival or deadline >= tightest_deadline(arrival)
