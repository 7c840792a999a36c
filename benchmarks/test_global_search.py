"""How often one call with no start is as good as SciPy from 50, on seeded synthetic problems."""

import os
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from harness.report import duration
from support.problems import many_start_rss, synthetic_problem

import rubberfit as rf

SAME = 1e-4


def judge(seed):
    """Our sum of squares over SciPy's and over the generating parameters', and both times."""
    problem = synthetic_problem(seed)
    began = time.perf_counter()
    rss = rf.fit(problem.curves, problem.model).rss
    between = time.perf_counter()
    best = many_start_rss(problem.curves, problem.model, starts=50, seed=seed)
    ended, truth = time.perf_counter(), np.nan
    if problem.truth.model.name == problem.model:
        residuals = rf.Problem(problem.curves, problem.model).residuals(problem.truth.params)
        truth = residuals @ residuals
    return rss / best, rss / truth, between - began, ended - between


def test_against_many_starts(report, quick):
    count = 12 if quick else 700
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        over_scipy, over_truth, ours, theirs = np.transpose(list(pool.map(judge, range(count))))
    own_model = over_truth[~np.isnan(over_truth)]
    report.add(
        "The global search on synthetic problems",
        {
            "Problems": count,
            "No worse than the truth": f"{np.sum(own_model <= 1)} of {len(own_model)}",
            "No worse than SciPy": np.sum(over_scipy <= 1 + SAME),
            "Better than SciPy": np.sum(over_scipy < 1 - SAME),
            "Our mean time": duration(ours.mean()),
            "SciPy's": duration(theirs.mean()),
        },
    )
    assert (own_model <= 1).all()
    assert np.mean(over_scipy <= 1 + SAME) >= 0.995, np.flatnonzero(over_scipy > 1 + SAME)
