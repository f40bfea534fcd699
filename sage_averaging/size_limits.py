"""Limits that turn an impossible request into a quick error."""

from numbers import Integral

from .errors import SizeLimitError, brief


class Limits:
    """
    The limits on order and on expansion size. Assign to an attribute to change one.

    - ``max_order`` -- the highest order that may be asked for (default: 1000)
    - ``max_expansion`` -- the estimated size, in machine words, of one product or power in
      the expanded *input* (default: 10^7)

    EXAMPLES::

        sage: from sage_averaging import limits
        sage: limits
        Limits(max_order=1000, max_expansion=10000000)
        sage: limits.max_order = 2000
        sage: limits.max_order = 1000
    """

    __slots__ = ("max_expansion", "max_order")

    def __init__(self) -> None:
        self.max_order = 1000
        self.max_expansion = 10**7

    def __setattr__(self, name: str, value: int) -> None:
        super().__setattr__(name, positive_integer(value, f"limits.{name}"))

    def __repr__(self) -> str:
        return f"Limits(max_order={self.max_order}, max_expansion={self.max_expansion})"


def positive_integer(value: object, what: str, least: int = 1) -> int:
    """Return ``value`` as an ``int``, or raise an error that calls it ``what``."""
    wanted = "a positive integer" if least == 1 else f"an integer, at least {least}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        # Exact Sage numbers, such as 4/2 or SR(2), are integers in all but type.
        if isinstance(value, (bool, str, float)) or not str(value).lstrip("-").isdigit():
            raise TypeError(f"{what} must be {wanted}, not {brief(repr(value))}")
        value = int(str(value))
    if int(value) < least:
        raise ValueError(f"{what} must be {wanted}, not {value}")
    return int(value)


limits = Limits()


def checked_order(value: object, least: int = 1) -> int:
    """Return an order as an ``int``, within the limit."""
    order = positive_integer(value, "the order", least)
    if order > limits.max_order:
        raise SizeLimitError(
            f"order {order} is above limits.max_order = {limits.max_order}; "
            "assign a larger value to sage_averaging.limits.max_order if you mean it"
        )
    return order


def check_expansion(words: float, term: object) -> None:
    """Refuse to expand ``term`` if its estimated size is beyond the limit."""
    if words > limits.max_expansion:
        raise SizeLimitError(
            f"expanding {brief(term)} would exceed limits.max_expansion = {limits.max_expansion} "
            "words; assign a larger value to sage_averaging.limits.max_expansion if you mean it"
        )
