"""The page as a real browser lays it out."""

from dataclasses import replace

from support.browser import layouts

import rubberfit as rf

NAME = "<b>試験片</b>_" + "a_very_long_file_name_" * 4


def test_a_study_reads_well_on_a_desk_and_on_a_phone(treloar, tmp_path):
    rf.save_report(rf.study(replace(treloar, name=NAME)), tmp_path / "study.html")
    desk, phone = layouts(tmp_path / "study.html", [1280, 390])
    for layout in (desk, phone):
        assert layout["overflow"] == 0
        assert layout["heading"] == NAME
        # Every plot was decoded, and is wide enough to read.
        assert len(layout["image_widths"]) == 13
        assert min(layout["image_widths"]) > 320
        assert len(layout["stacked_fractions"]) > 10
        assert all(layout["stacked_fractions"])
        assert layout["tops"]["summary"] == min(layout["tops"].values())
    assert desk["scrolling"] == 0
    assert desk["tops"]["fit"] < 900  # The whole recommendation is on the first screen.
