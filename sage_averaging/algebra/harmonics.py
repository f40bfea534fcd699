"""Products and integrals of the basis functions of time.

The key ``(p, k, s)`` stands for t^p/p! times cos(k t) if ``s`` is 0 and sin(k t) if it is 1. With
the factor 1/p!, integration divides by k alone, which matters in positive characteristic.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

Key = tuple[int, Any, int]
ONE: Key = (0, 0, 0)


def product_of_waves(k: Any, s: int, m: Any, u: int) -> list[tuple[Any, int, int]]:
    """Return twice the product of two non-constant waves, as triples (k, s, sign)."""
    if s == u:
        return [(k + m, 0, -1 if s else 1), (abs(k - m), 0, 1)]
    if k == m:
        return [(k + m, 1, 1)]
    return [(k + m, 1, 1), (abs(k - m), 1, 1 if (k > m) == bool(s) else -1)]


def antiderivative(
    terms: dict[Key, Any], divide: Callable[[Any, Any], Any]
) -> Iterator[tuple[Key, Any]]:
    """Yield the terms of the antiderivative that has no constant term, each key once.

    Integration by parts lowers p and swaps cos with sin, so the keys of one harmonic form two
    chains, each of which is solved from its highest power down.
    """
    tops: dict[tuple[Any, int], int] = {}
    for (p, k, s), coefficient in terms.items():
        if k:
            chain = k, (p + s) % 2
            tops[chain] = max(p, tops.get(chain, 0))
        else:
            yield (p + 1, k, 0), coefficient
    for (k, parity), top in tops.items():
        above = None
        for p in range(top, -1, -1):
            s = (p + parity) % 2
            divisor = -k if s else k
            if above is None:
                above = divide(terms[p, k, s], divisor)
            elif (p, k, s) in terms:
                above = divide(terms[p, k, s] - above, divisor)
            else:
                above = divide(above, -divisor)
            yield (p, k, 1 - s), above


def derivative_of_key(key: Key) -> Iterable[tuple[Key, Any]]:
    """Return the derivative of one basis function, as pairs (key, factor)."""
    p, k, s = key
    lowered = [((p - 1, k, s), 1)] if p else []
    return [*lowered, ((p, k, 1 - s), k if s else -k)] if k else lowered
