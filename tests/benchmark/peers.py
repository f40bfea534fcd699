"""The two peers. Each returns the seconds taken, the number of terms, and values to compare."""

import re
import subprocess
import sys
from itertools import combinations_with_replacement, product
from pathlib import Path
from time import perf_counter

from sage.all import SR, assume, bell_polynomial, factorial, pi, prod, vector
from sage.env import MAXIMA
from systems import at_point, eps, t, terms_in_eps, value_of


def symbolic_recursion(rhs, variables, order):
    """The paper's recursion for y_i, on symbolic expressions with Sage's integrate. It gives f."""
    start = perf_counter()
    terms, s, y = [vector(term) for term in terms_in_eps(rhs, order)], SR.var("s"), []
    assume(t > 0)

    def derivative(field, vectors):
        return sum(
            vector(e.diff(*(variables[n] for n in slots)) for e in field)
            * prod(v[n] for v, n in zip(vectors, slots))
            for slots in product(range(len(variables)), repeat=len(vectors))
        )

    for i in range(1, order + 1):
        rate = factorial(i) * terms[i - 1]
        for m, j in combinations_with_replacement(range(1, i), 2):
            for exponents, count in bell_polynomial(j, m).dict().items():
                powers = exponents if hasattr(exponents, "__iter__") else [exponents]
                vectors = [y[n] for n, power in enumerate(powers) for _ in range(power)]
                rate += factorial(i) / factorial(j) * count * derivative(terms[i - j - 1], vectors)
        y.append(vector(e.subs({t: s}).expand().integrate(s, 0, t).expand() for e in rate))
    f = [(e.subs({t: 2 * pi}) / factorial(order)).expand() for e in y[-1]]
    return perf_counter() - start, sum(e.number_of_operands() for e in f), at_point(f)


def _maxima():
    in_wheels = [Path(folder, "sage_wheels", "bin", "maxima") for folder in sys.path]
    return next((path for path in in_wheels if path.exists()), MAXIMA)


def averm(rhs, variables, order):
    """Rand's program, with its questions answered on standard input. It gives a zero-mean field."""
    terms = terms_in_eps(rhs, order)
    field = [sum(eps**i * e for i, e in enumerate(component)) for component in zip(*terms)]
    # The program has global variables of its own, such as m, so the parameters are renamed.
    names = {str(x): f"x{n}" for n, x in enumerate(variables, 1)}
    symbols = {str(v) for e in field for v in e.variables()} - {"t", "eps", *names}
    point = [f"y{n}={value_of(x)}" for n, x in enumerate(variables, 1)]
    for n, name in enumerate(sorted(symbols)):
        names[name] = f"parameter{n}"
        point.append(f"parameter{n}={value_of(name)}")
    sides = [re.sub(r"\w+", lambda word: names.get(word[0], word[0]), str(e)) for e in field]
    lines = [
        'display2d:false$ linel:10000$ load("contrib/rand/averm.mac")$',
        "(began:elapsed_real_time(), answer:averm(), took:elapsed_real_time()-began)$",
        *(f"{reply};" for reply in ["y", "n", len(variables), *sides, order]),
        f"answer:map(lambda([e],coeff(expand(e),eps,{order})),answer)$",
        f'print("RESULT",took,lsum(nterms(e),e,answer),float(subst([{",".join(point)}],answer)))$',
    ]
    command = [_maxima(), "--very-quiet"]
    output = subprocess.run(command, input="\n".join(lines), text=True, capture_output=True).stdout
    seconds, count, values = re.search(r"RESULT (\S+) (\d+) \[(.*)\]", output).groups()
    return float(seconds), int(count), list(map(float, values.split(",")))
