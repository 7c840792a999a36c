"""Opens a local page in headless Chromium, and measures how it is laid out."""

import html
import json
import re
import shutil
import subprocess

import pytest

# The page forbids scripts, so it is measured from outside, in frames of the widths asked for.
_MEASURE = """
function measure(frame) {
  const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
  const box = element => element.getBoundingClientRect();
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    image_widths: all("img").map(image => image.naturalWidth && box(image).width),
    scrolling: all(".scroll, .energy, pre").filter(e => e.scrollWidth > e.clientWidth + 1).length,
    stacked_fractions: all("mfrac").map(f => box(f.firstChild).bottom <= box(f.lastChild).top),
    tops: Object.fromEntries(all("section").map(section => [section.id, box(section).top])),
    heading: page.querySelector("h1").innerText,
  };
}
onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  document.body.textContent = JSON.stringify(frames.map(measure));
};
"""


def chromium(folder, *arguments):
    """What Chromium prints. It resolves no host, and keeps its profile in `folder`."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs Debian's chromium")
    options = [
        "--headless",
        "--no-sandbox",  # Chromium does not start as root without it, as in a container.
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={folder / 'profile'}",
    ]
    command = [program, *options, *arguments]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


def layouts(page, widths):
    """For each width in pixels, the measurements of the HTML file `page`."""
    source = html.escape(page.read_text(encoding="utf-8"))
    frames = "".join(f'<iframe width="{width}" srcdoc="{source}"></iframe>' for width in widths)
    outer = page.with_name("frames.html")
    head = f'<!DOCTYPE html><meta charset="utf-8"><script>{_MEASURE}</script>'
    outer.write_text(f"{head}<body>{frames}</body>", encoding="utf-8")
    shown = chromium(page.parent, "--dump-dom", outer.as_uri())
    return json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.DOTALL)[1]))
