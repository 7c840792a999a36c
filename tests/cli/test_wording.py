import pytest

from rubberfit.cli.wording import with_flags


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give area= (--area) or length= (--length).", "Give --area or --length."),
        ("Give load_unit='N' (--load-unit N).", "Give --load-unit N."),
        ("Give std=False (--no-std).", "Give --no-std."),
        ("Fit it with slack=True, or --slack in a command.", "Fit it with --slack."),
        ("Use method='varpro'.", "Use --method varpro."),
        ("Fit with nonnegative=True or clean=False.", "Fit with --nonnegative or --no-clean."),
        ("State it with unit= here.", "State it with --unit here."),
        ("n0, n_p and n_f count points.", "--n0, --np and --nf count points."),
        ("Cannot read lot/n0.csv or my mode=a.csv.", "Cannot read lot/n0.csv or my mode=a.csv."),
        (
            "Try --bounds Jm=20:500 or FILE:mode=VALUE.",
            "Try --bounds Jm=20:500 or FILE:mode=VALUE.",
        ),
    ],
)
def test_keywords_become_flags(message, expected):
    assert with_flags(message) == expected
