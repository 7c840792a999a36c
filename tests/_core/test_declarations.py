import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def names_in(path):
    code = re.sub(r"/\*.*?\*/", "", (ROOT / path).read_text(encoding="utf-8"), flags=re.DOTALL)
    return set(re.findall(r"\b(?:rf|RF)_\w+", code))


def test_cython_declares_the_whole_header():
    declared = names_in("src/rubberfit/_core/rubberfit.pxd")
    assert declared == names_in("csrc/include/rubberfit.h") - {"RF_API"}
