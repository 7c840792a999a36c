"""Times rivals in turns, so that all meet the same load on the machine."""

import math
import timeit
import tracemalloc


def best_times(functions, budget):
    """Each function's least time a call, from turns that last about `budget` seconds in all."""
    timers = [timeit.Timer(function) for function in functions]
    for timer in timers:
        timer.timeit(1)  # Imports, caches and first touches of memory.
    best = [timer.timeit(1) for timer in timers]
    # A turn is long enough to warm the caches, and short enough to pass undisturbed at times.
    calls = [math.ceil(0.004 / seconds) for seconds in best]
    lap = sum(count * seconds for count, seconds in zip(calls, best, strict=True))
    for _ in range(max(round(budget / lap), 1)):
        best = [
            min(seconds, timer.timeit(count) / count)
            for seconds, timer, count in zip(best, timers, calls, strict=True)
        ]
    return best


def peak_bytes(function):
    """The most memory that a call holds at once. The C core allocates none of its own."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
