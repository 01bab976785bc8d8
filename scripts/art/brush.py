"""A small vector-style painter on Pillow: smooth shapes, drawn large and scaled down."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PIL import Image, ImageChops, ImageColor, ImageDraw, ImageFilter

Point = tuple[float, float]
OVERSAMPLE: int = 3


def blob(points: Sequence[Point], rounds: int = 4) -> list[Point]:
    """Rounds a closed outline by cutting its corners. A point given twice stays sharp."""
    outline = list(points)
    for _ in range(rounds):
        outline = [
            (a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share)
            for a, b in zip(outline, outline[1:] + outline[:1])
            for share in (0.25, 0.75)
        ]
    return outline


def oval(x: float, y: float, rx: float, ry: float | None = None) -> list[Point]:
    angles = (step * math.tau / 72 for step in range(72))
    return [(x + rx * math.cos(angle), y + (ry or rx) * math.sin(angle)) for angle in angles]


def box(left: float, top: float, right: float, bottom: float, radius: float = 0) -> list[Point]:
    centers = [
        (right - radius, bottom - radius),
        (left + radius, bottom - radius),
        (left + radius, top + radius),
        (right - radius, top + radius),
    ]
    return [
        (x + radius * math.cos(angle), y + radius * math.sin(angle))
        for quarter, (x, y) in enumerate(centers)
        for angle in ((quarter + step / 8) * math.pi / 2 for step in range(9))
    ]


def blade(root: Point, tip: Point, width: float) -> list[Point]:
    """A leaf that rises from its root and curves over to its tip."""
    knee = (root[0] + (tip[0] - root[0]) * 0.2, root[1] + (tip[1] - root[1]) * 0.65)
    left, right = (root[0] - width / 2, root[1]), (root[0] + width / 2, root[1])
    knees = (knee[0] - width * 0.6, knee[1]), (knee[0] + width * 0.6, knee[1])
    return blob([left, left, knees[0], tip, tip, knees[1], right, right])


class Sheet:
    """A picture with y down."""

    def __init__(self, width: int, height: int) -> None:
        self.size = (width, height)
        self.image = Image.new("RGBA", (width * OVERSAMPLE, height * OVERSAMPLE))

    def fill(
        self,
        outline: Sequence[Point],
        color: str,
        fade_to: str | None = None,
        inside: bool = False,
        blur: float = 0,
    ) -> None:
        """`fade_to` is the colour at the bottom; `inside` paints only on what is there."""
        xs, ys = ([point[axis] * OVERSAMPLE for point in outline] for axis in (0, 1))
        margin = int(blur * OVERSAMPLE * 3) + 1
        left, top = max(int(min(xs)) - margin, 0), max(int(min(ys)) - margin, 0)
        right = min(int(max(xs)) + margin, self.image.width)
        bottom = min(int(max(ys)) + margin, self.image.height)
        if right <= left or bottom <= top:
            return
        size = (right - left, bottom - top)
        mask = Image.new("L", size)
        ImageDraw.Draw(mask).polygon([(x - left, y - top) for x, y in zip(xs, ys)], fill=255)
        if blur:
            mask = mask.filter(ImageFilter.GaussianBlur(blur * OVERSAMPLE))
        if inside:
            mask = ImageChops.multiply(mask, self.image.crop((left, top, right, bottom)).getchannel("A"))
        paint = Image.new("RGBA", size, ImageColor.getcolor(color, "RGBA"))
        if fade_to:
            end = Image.new("RGBA", size, ImageColor.getcolor(fade_to, "RGBA"))
            paint = Image.composite(end, paint, Image.linear_gradient("L").resize(size))
        paint.putalpha(ImageChops.multiply(paint.getchannel("A"), mask))
        self.image.alpha_composite(paint, (left, top))

    def place(self, other: Sheet, x: float, y: float, scale: float = 1, shade: float = 1) -> None:
        image = other.image.resize((int(other.image.width * scale), int(other.image.height * scale)))
        level = int(255 * shade)
        image = ImageChops.multiply(image, Image.new("RGBA", image.size, (level, level, level, 255)))
        self.image.alpha_composite(image, (int(x * OVERSAMPLE), int(y * OVERSAMPLE)))

    def picture(self) -> Image.Image:
        small = self.image.resize(self.size, Image.Resampling.BOX)
        # Clear pixels take the colour of their neighbours, so that filtering leaves no dark rim.
        rim = small.convert("RGB").filter(ImageFilter.MaxFilter(3))
        rim.paste(small, mask=small.getchannel("A").point(lambda alpha: 255 if alpha else 0))
        rim.putalpha(small.getchannel("A"))
        return rim
