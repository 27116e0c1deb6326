"""The best schedule in equal slots, by trying every compatible set in every slot."""

import math

from tests.support.brute_force import compatible_sets


def slot_optimum(instance, slots):
    n, sets = len(instance), compatible_sets(instance)
    maximal = [c for c in sets if not any(c < other for other in sets)]
    lacking = {tuple(math.ceil(instance.demand(a) * slots) for a in range(n))}
    for _ in range(slots):
        lacking = {
            tuple(max(0, lack - (a in on_air)) for a, lack in enumerate(lacks))
            for lacks in lacking
            for on_air in maximal
        }
    served = {tuple(a for a in range(n) if not lacks[a]) for lacks in lacking}
    return max(instance.weight_of(requests) for requests in served)
