"""The systems in tests/fixtures. ``python tests/saved_systems.py FILE`` writes a new fixture.

Add a fixture for each new format version, and never rewrite an old one.
"""

import sys

from sage.all import (
    AA,
    CBF,
    GF,
    QQ,
    RDF,
    RIF,
    SR,
    CyclotomicField,
    I,
    NumberField,
    PolynomialRing,
    QuadraticField,
    RealField,
    cos,
    diff,
    exp,
    function,
    log,
    pi,
    polygen,
    save,
    sgn,
    sin,
    sqrt,
)

from sage_averaging import PeriodicSystem, examples

ORDER = 2


def catalogue():
    t, x, a, d, eps = SR.var("t x a d eps")
    h, u = function("h"), function("u")(t)

    def plain(term, ring=None):
        return lambda: PeriodicSystem(eps * (term * x**2 + sin(t) / 3), x, t, eps, base_ring=ring)

    pieces = [(0, a, eps * x), (a, 2 * pi, eps * cos(t))]
    return {
        "center": examples.van_der_pol,
        "flow": examples.two_level_system,
        "oscillator": lambda: PeriodicSystem.from_oscillator(
            diff(u, t, 2) + u + eps * u**3, u, t, eps
        ),
        "pieces": lambda: PeriodicSystem.from_pieces(pieces, x, t, eps),
        "switch": plain(sgn(cos(t) - 2 * sin(t))),
        "functions": plain(h(x) + exp(x) / (1 + a)),
        "constants": plain(sqrt(2) + I * log(3) + cos(pi / 7)),
        "rationals": plain(a, QQ),
        "fractions": plain(1 / a, PolynomialRing(QQ, "a,b").fraction_field()),
        "quotient": plain(1 + d, QQ["d"].quotient(QQ["d"].gen() ** 2)),
        "quadratic field": plain(sqrt(2), QuadraticField(2)),
        "cyclotomic field": plain(I, CyclotomicField(8)),
        "number field": plain(a, NumberField(polygen(QQ) ** 3 - 2, "a")),
        "algebraic reals": plain(sqrt(3), AA),
        "prime field": plain(a, GF(101)),
        "finite field": plain(a, GF(49, "a")),
        "reals": plain(sqrt(2), RealField(200)),
        "doubles": plain(sqrt(2), RDF),
        "intervals": plain(sqrt(2), RIF),
        "balls": plain(I + pi, CBF),
    }


if __name__ == "__main__":
    systems = {name: build() for name, build in catalogue().items()}
    for system in systems.values():
        system.melnikov_function(ORDER)
        system.stroboscopic_averaged_function(ORDER)
    save(systems, sys.argv[1])
