"""The benchmark's systems, as (right-hand sides, variables), and the point where results meet."""

from sage.all import QQ, SR, cos, sin

t, eps = SR.var("t eps")
c, s = cos(t), sin(t)


def van_der_pol(_order):
    r = SR.var("r")
    q = (1 - r**2 * c**2) * s
    return [eps * r * q * s / (1 + eps * q * c)], [r]


def forced_duffing(_order):
    u, v, a, b, m, force = SR.var("u v a b m F")
    x, y = u * c + v * s, v * c - u * s
    h = force * c - a * x - b * x**3 + m * (1 - x**2) * y
    return [-eps * h * s, eps * h * c], [u, v]


def _generic(degree, order):
    """A perturbed linear centre in polar form, with new parameters at each order."""
    r = SR.var("r")
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i) if i + j]
    p, q = (
        sum(
            eps**k * SR.var(f"{name}{k}_{i}{j}") * r ** (i + j - 1) * c**i * s**j
            for k in range(1, order + 1)
            for i, j in powers
        )
        for name in "ab"
    )
    return [r * (p * c + q * s) / (1 + q * c - p * s)], [r]


SYSTEMS = {
    "van der Pol": van_der_pol,
    "forced Duffing": forced_duffing,
    "generic quadratic": lambda order: _generic(2, order),
    "generic cubic": lambda order: _generic(3, order),
}


def coupled_oscillators(_order):
    """Two van der Pol oscillators with a spring between them, in rotating coordinates."""
    u, v, p, q, a, b, k = SR.var("u v p q a b k")
    x, y, z, w = u * c + v * s, v * c - u * s, p * c + q * s, q * c - p * s
    forces = a * (1 - x**2) * y + k * (z - x), b * (1 - z**2) * w + k * (x - z)
    return [eps * h * wave for h in forces for wave in (-s, c)], [u, v, p, q]


SHARED_SYSTEMS = SYSTEMS | {"coupled oscillators": coupled_oscillators}


def value_of(symbol):
    number = int.from_bytes(str(symbol).encode(), "big")
    return QQ((number % 7 + 1, number % 5 + 2))


def at_point(components):
    """Return the values at the common point, to 15 digits."""
    return [float(e.subs({v: value_of(v) for v in e.variables()}).n(200)) for e in components]


def terms_in_eps(rhs, order):
    """Return F_1, ..., F_order by differentiation."""
    terms = []
    for i in range(1, order + 1):
        rhs = [component.diff(eps) / i for component in rhs]
        terms.append([component.subs({eps: 0}).expand() for component in rhs])
    return terms
