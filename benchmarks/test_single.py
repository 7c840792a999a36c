"""One fit, and one study, called from Python."""

import pytest
from harness.workloads import GOOD_START, TRELOAR, noisy_curve, reaches_optimum
from peers.registry import SOLVERS

import rubberfit as rf


def peer_at_our_optimum(peer, curve, model):
    def theirs():
        return SOLVERS[model][peer](curve.stretch, curve.stress, GOOD_START[model])

    assert reaches_optimum(theirs(), rf.fit(curve, model))
    return theirs


@pytest.mark.parametrize(
    ("work", "curve", "model", "peer", "must", "aim"),
    [
        ("One Gent-Gent fit to Treloar", TRELOAR, "gent-gent", "SciPy leastsq", 20, 50),
        ("Global three-term Ogden on Treloar", TRELOAR, "ogden-3", "hyperelastic", 70, 300),
        (
            "One Gent-Gent fit to 100,000 points",
            noisy_curve(100_000),
            "gent-gent",
            "SciPy leastsq",
            10,
            25,
        ),
    ],
    ids=["gent-gent", "ogden-3", "long-curve"],
)
def test_fit(target, work, curve, model, peer, must, aim):
    theirs = peer_at_our_optimum(peer, curve, model)
    target(work, peer, lambda: rf.fit(curve, model).params, theirs, must=must, aim=aim)


def test_study(target):
    """All stages must take no more than 10 of the peer's calls, and aim at 3."""
    theirs = peer_at_our_optimum("SciPy leastsq", TRELOAR, "gent-gent")
    assert rf.study(TRELOAR).fits["gent-gent"].rss == pytest.approx(0.00599023, rel=1e-5)
    work, peer = "Study of Treloar, all stages", "one SciPy leastsq"
    target(work, peer, lambda: rf.study(TRELOAR), theirs, must=1 / 10, aim=1 / 3)
