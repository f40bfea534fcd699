"""What ``make demo`` prints."""

from time import perf_counter

from sage_averaging import examples

system = examples.van_der_pol()
print("The van der Pol oscillator x' = y, y' = -x + eps (1 - x^2) y, in polar form:\n")
for order in (1, 2, 3):
    print(f"f_{order} = {system.melnikov_function(order)}")
    print(f"g_{order} = {system.stroboscopic_averaged_function(order)}")

[cycle] = system.periodic_solutions(1)
print(f"\nIts limit cycle is {cycle.stability()}, with amplitude {cycle.initial_condition(4)}.")

start = perf_counter()
terms = examples.van_der_pol().stroboscopic_averaged_function(39).number_of_operands()
print(f"\ng_39 has {terms} terms, and took {perf_counter() - start:.1f} s from scratch.")
