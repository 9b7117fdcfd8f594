"""Draw as outlines the labels that the PNG and PDF renderer would get wrong.

It falls back on the machine's fonts by itself, but for a script whose letters join it may give up and draw boxes, pile
the letters up, or take a bold face. HarfBuzz lays those labels out instead. All other text stays text.
"""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partialmethod
from itertools import groupby
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, tostring

import uharfbuzz as hb

_TEXT = re.compile(r"<text\b[^>]*(?<!/)>.*?</text>", re.DOTALL)
# Anything but Latin, Greek, Cyrillic, symbols, emoji, Chinese, Japanese and Korean.
_HARD = re.compile(
    r"[^\x00-\u052f\u1e00-\u9fff\uac00-\ud7ff\uf900-\ufaff\ufe00-\ufe0f\uff00-\uffef\U0001f000-\U0003ffff]"
)
_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


@dataclass(frozen=True)
class _Run:
    """Letters of one font and one direction."""

    text: str
    font: hb.Font
    right_to_left: bool


def outline_hard_labels(svg: str) -> str:
    """`svg` is as Vega writes it."""
    return _TEXT.sub(lambda found: _outlined(found[0]), svg)


def _outlined(source: str) -> str:
    if not any(_font_for(letter, bold=False) for letter in _HARD.findall(source)):
        return source
    label = fromstring(source)
    bold = label.get("font-weight") == "bold"
    group = Element(
        "g", {name: label.attrib[name] for name in ("transform", "fill", "opacity") if name in label.attrib}
    )
    size, anchor = float(label.get("font-size", "11").removesuffix("px")), _ANCHORS[label.get("text-anchor", "start")]
    down = 0.0
    for line in list(label) or [label]:
        down += float(line.get("dy", 0))
        glyphs, width = _set_line(line.text or "", size, bold)
        placed = Element("g", transform=f"translate({-anchor * width:.2f},{down})")
        placed.extend(glyphs)
        group.append(placed)
    return tostring(group, encoding="unicode")


def _set_line(text: str, size: float, bold: bool) -> tuple[list[Element], float]:
    """A path for each glyph, from left to right, and their width."""
    paths, across = [], 0.0
    for run in _runs(text, bold):
        buffer, scale = hb.Buffer(), size / run.font.face.upem
        buffer.add_str(run.text)
        buffer.direction = "rtl" if run.right_to_left else "ltr"
        buffer.guess_segment_properties()
        hb.shape(run.font, buffer)
        for glyph, at in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
            pen = _Pen()
            run.font.draw_glyph_with_pen(glyph.codepoint, pen)
            place = f"matrix({scale},0,0,{-scale},{across + at.x_offset * scale:.2f},{-at.y_offset * scale:.2f})"
            paths += [Element("path", d=pen.path, transform=place)] if pen.path else []
            across += at.x_advance * scale
    return paths, across


def _runs(text: str, bold: bool) -> Iterator[_Run]:
    """From left to right. A number within right-to-left words keeps its own order and its place among them."""
    letters = zip(text, _fonts_of(text, bold), _within_right_to_left(text), strict=True)
    for backwards, stretch in groupby(letters, key=lambda letter: letter[2]):
        runs = [
            _Run("".join(letter[0] for letter in run), font, backwards and not is_digit)
            for (font, is_digit), run in groupby(stretch, key=lambda letter: (letter[1], letter[0].isdigit()))
        ]
        yield from runs[::-1] if backwards else runs


def _within_right_to_left(text: str) -> list[bool]:
    marks = {"R": "R", "AL": "R", "L": "L", "EN": "1", "AN": "1", "NSM": "1"}
    kinds = "".join(marks.get(unicodedata.bidirectional(letter), " ") for letter in text)
    return [kind == "R" for kind in re.sub("R([^L]*[R1])?", lambda found: "R" * len(found[0]), kinds)]


def _fonts_of(text: str, bold: bool) -> Iterator[hb.Font]:
    font = _fonts(bold)[0]
    for letter in text:
        # Joiners, accents and spaces stay with the letters that they belong to.
        if unicodedata.category(letter)[0] not in "CMZ" or not font.get_nominal_glyph(ord(letter)):
            font = _font_for(letter, bold) or font
        yield font


@cache
def _font_for(letter: str, bold: bool) -> hb.Font | None:
    return next((font for font in _fonts(bold) if font.get_nominal_glyph(ord(letter))), None)


@cache
def _fonts(bold: bool) -> list[hb.Font]:
    """The machine's fonts, those most like the chart's own first."""

    def unlikeness(file: Path) -> tuple[bool, bool, bool, int, str]:
        name = file.stem.lower()
        odd = any(word in name for word in ("italic", "oblique", "mono", "emoji", "lastresort"))
        return odd, ("bold" in name) != bold, not ("sans" in name or "arial" in name), len(name), name

    # Path.expanduser raises for a user with no home.
    folders = (Path(os.path.expanduser(os.path.expandvars(folder))) for folder in _FONT_FOLDERS)  # noqa: PTH111
    files = [file for folder in folders for file in folder.rglob("*.[oOtT][tT][fFcC]") if os.access(file, os.R_OK)]
    files = [file for file in files if file.is_file() and file.stat().st_size]
    return [hb.Font(hb.Face(hb.Blob.from_file_path(str(file)))) for file in sorted(files, key=unlikeness)]


class _Pen:
    """Collects a glyph's outline as an SVG path. HarfBuzz sets the names of its methods."""

    def __init__(self) -> None:
        self.path = ""

    def _add(self, command: str, *points: tuple[float, float]) -> None:
        self.path += command + " ".join(f"{x:g},{y:g}" for x, y in points)

    moveTo = partialmethod(_add, "M")
    lineTo = partialmethod(_add, "L")
    qCurveTo = partialmethod(_add, "Q")
    curveTo = partialmethod(_add, "C")
    closePath = partialmethod(_add, "Z")
