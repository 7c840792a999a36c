"""The pages of the manual, and the code blocks in them."""

import re
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
PAGES = sorted(
    path.relative_to(PROJECT).as_posix()
    for pattern in ("README.md", "data/README.md", "docs/*.md")
    for path in PROJECT.glob(pattern)
)
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return (PROJECT / page).read_text(encoding="utf-8")


def blocks_of(page, language):
    return [code for kind, code in FENCE.findall(text_of(page)) if kind == language]
