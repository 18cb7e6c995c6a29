"""Samples the IEEE RTS of 1979 with gen-adequacy, and prints the seconds, the LOLE and the EENS."""

import sys
import time

import gen_adequacy
import numpy

samples = int(sys.argv[1])
system = gen_adequacy.ieee_rts()
random = numpy.random.default_rng(0)
hours = energy = 0
started = time.perf_counter()
for _ in range(samples):
    lack = system.load_profile - system.generation_trace(rng=random)
    lost = lack[lack > 0]
    hours += lost.size
    energy += lost.sum()
print(time.perf_counter() - started, hours / samples, energy / samples)
