"""Links between the manual's pages lead somewhere, and every page has one that leads to it."""

import re

import pytest
from support.manual import FENCE, PAGES, PROJECT, text_of


def links(page):
    """(file, anchor) of each link within the project."""
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", text_of(page)))
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose)
    here = PROJECT / page
    return [((here.parent / name).resolve() if name else here, anchor) for name, anchor in targets]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text_of(path)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_every_page_is_linked_from_another():
    linked = {path for page in PAGES for path, _ in links(page) if path != PROJECT / page}
    assert [p for p in PAGES if p.startswith("docs/") and PROJECT / p not in linked] == []
