"""The pixel art of the village, at 16 pixels to a tile."""

import math
from random import Random

from PIL import Image, ImageDraw

Color = tuple[int, int, int]

TILE: int = 16
INK: Color = (46, 34, 47)
GRASS: list[Color] = [(112, 168, 76), (98, 154, 70), (132, 184, 86)]
LEAVES: list[Color] = [(34, 84, 62), (48, 116, 68), (78, 150, 72), (136, 190, 88)]
WATER: list[Color] = [(62, 134, 196), (54, 120, 184), (92, 162, 212)]
SAND: list[Color] = [(222, 196, 138), (202, 172, 118), (150, 116, 82)]
WOOD: list[Color] = [(92, 58, 48), (140, 92, 60), (178, 126, 78), (200, 152, 96)]
# The first tile of each row of the tileset. A shore's or a road's is followed by one for each set of corners.
LAWN, SHORE, ROAD, WAVES, BRIDGE = 0, 16, 32, 48, 64


def sheet(width: int, height: int) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    picture = Image.new("RGBA", (width, height))
    return picture, ImageDraw.Draw(picture)


def outlined(picture: Image.Image, color: Color = INK) -> Image.Image:
    result, alpha = picture.copy(), picture.getchannel("A")
    for y in range(picture.height):
        for x in range(picture.width):
            near = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]
            inside = [at for at in near if 0 <= at[0] < picture.width and 0 <= at[1] < picture.height]
            if not alpha.getpixel((x, y)) and any(alpha.getpixel(at) for at in inside):
                result.putpixel((x, y), color)
    return result


def lawn(seed: int) -> Image.Image:
    (picture, pen), random = sheet(TILE, TILE), Random(seed)
    pen.rectangle((0, 0, TILE, TILE), GRASS[0])
    for _ in range(3):
        x, y = random.randrange(1, 13), random.randrange(2, 15)
        pen.point([(x, y), (x + 1, y + 1), (x + 2, y)], random.choice(GRASS[1:]))
    return picture


def cover(corners: int, x: int, y: int) -> float:
    """How far a pixel is inside what has these corners: top left is 1, top right 2, then 4 and 8."""
    u, v = (x + 0.5) / TILE, (y + 0.5) / TILE
    weights = [(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v]
    wobble = 0.04 * math.sin(math.tau * u) + 0.04 * math.sin(math.tau * v + 1)
    return sum(weight for bit, weight in enumerate(weights) if corners >> bit & 1) + wobble


def patch(corners: int, bands: list[tuple[float, Color]]) -> Image.Image:
    picture = lawn(corners)
    for y in range(TILE):
        for x in range(TILE):
            for least, color in bands:
                if cover(corners, x, y) > least:
                    picture.putpixel((x, y), color)
    return picture


def waves(frame: int) -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    pen.rectangle((0, 0, TILE, TILE), WATER[0])
    for x, y, phase in [(2, 4, 0), (9, 11, 2)]:
        pen.line((x + (frame + phase) % 4 // 2, y, x + 1 + (frame + phase) % 4, y), WATER[2])
    return picture


def bridge(row: int) -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    top, bottom = (3, TILE) if row == 0 else (0, 12)
    for x in range(0, TILE, 4):
        pen.rectangle((x, top, x + 3, bottom), WOOD[2 + x // 4 % 2])
        pen.line((x + 3, top, x + 3, bottom), WOOD[1])
    rail = 2 if row == 0 else 11
    pen.rectangle((0, rail, TILE, rail + 2), WOOD[1])
    pen.line((0, rail + 2, TILE, rail + 2), WOOD[0])
    pen.rectangle((6, rail - 2, 8, rail + 3), WOOD[0])
    return picture


def tileset() -> Image.Image:
    shore = [(0.24, SAND[0]), (0.42, SAND[2]), (0.5, WATER[2]), (0.62, WATER[0])]
    road = [(0.4, GRASS[1]), (0.5, SAND[1]), (0.62, SAND[0])]
    rows = [
        [lawn(seed) for seed in range(16)],
        [patch(corners, shore) for corners in range(16)],
        [patch(corners, road) for corners in range(16)],
        [waves(frame) for frame in range(4)],
        [bridge(row) for row in range(2)],
    ]
    picture, _ = sheet(16 * TILE, len(rows) * TILE)
    for y, row in enumerate(rows):
        for x, tile in enumerate(row):
            picture.paste(tile, (x * TILE, y * TILE))
    return picture


def house(width: int, roof: list[Color]) -> Image.Image:
    """Its walls are 26 high."""
    (picture, pen), right = sheet(width, 60), width - 1
    pen.rectangle((3, 33, right - 3, 58), (238, 222, 190))
    pen.rectangle((3, 33, right - 3, 37), (200, 178, 156))
    pen.rectangle((3, 55, right - 3, 58), (138, 132, 140))
    for x in (3, right - 4):
        pen.rectangle((x, 33, x + 1, 54), WOOD[1])
    door = width // 2 - 5
    pen.rectangle((door, 41, door + 10, 58), WOOD[1], WOOD[0])
    pen.point((door + 8, 50), (250, 214, 110))
    for x in (9, right - 17):
        pen.rectangle((x, 41, x + 8, 49), (250, 222, 140), WOOD[0])
        pen.line((x + 4, 41, x + 4, 49), WOOD[0])
    for y in range(3, 34):
        inset = max(0, 12 - y) // 2
        pen.line((1 + inset, y, right - 1 - inset, y), roof[0 if y < 12 or y % 4 == 1 else 1])
        if y > 13 and y % 4 > 1:
            pen.point([(x, y) for x in range(3 + y // 4 % 2 * 3, right - 1, 6)], roof[0])
    pen.line((1, 12, right - 1, 12), roof[2])
    pen.rectangle((right - 17, 1, right - 12, 11), (138, 132, 140))
    pen.rectangle((right - 17, 1, right - 12, 3), (90, 84, 100))
    return outlined(picture)


def tree() -> Image.Image:
    (picture, pen), random = sheet(34, 46), Random(4)
    pen.rectangle((14, 28, 19, 44), WOOD[1])
    pen.rectangle((18, 28, 19, 44), WOOD[0])
    pen.line((13, 44, 20, 44), WOOD[0])
    for x, y, size in [(17, 24, 9), (9, 21, 8), (24, 21, 8), (12, 12, 8), (22, 12, 8), (17, 8, 7), (16, 18, 7)]:
        for shade in range(3):
            radius, shift = size - 1.6 * shade, 0.9 * shade
            pen.ellipse((x - shift - radius, y - shift - radius, x - shift + radius, y - shift + radius), LEAVES[shade])
    for _ in range(16):
        x, y = random.randrange(6, 24), random.randrange(4, 22)
        if picture.getpixel((x, y))[:3] == LEAVES[2]:
            pen.line((x, y, x + 1, y), LEAVES[3])
    return outlined(picture, (26, 58, 52))


def tuft(height: int, head: Color | None) -> Image.Image:
    picture, pen = sheet(11, height)
    for foot, tip, top, shade in [(3, 1, 4, 1), (7, 9, 3, 1), (4, 3, 1, 2), (6, 7, 0, 3), (5, 5, 3, 1)]:
        pen.line((foot, height - 1, tip, top + 1), LEAVES[shade])
        if head and shade > 1:
            pen.rectangle((tip - 1, top, tip, top + 2), head)
    return picture


def barrel() -> Image.Image:
    """Its walls are 9 high."""
    picture, pen = sheet(14, 19)
    for y in range(9, 0, -1):
        pen.ellipse((1, y, 12, y + 8), WOOD[0 if y in (3, 7) else 1])
    pen.ellipse((1, 1, 12, 8), WOOD[3], WOOD[2])
    return outlined(picture)


def hero() -> Image.Image:
    """Four frames of a walk, with a torch in hand."""
    frames, _ = sheet(4 * 20, 24)
    for frame, stride in enumerate([0, 2, 0, -2]):
        picture, pen = sheet(20, 24)
        for x, lift in [(7 + stride, stride > 0), (11 - stride, stride < 0)]:
            pen.rectangle((x, 18, x + 1, 22 - lift), (62, 58, 96))
        pen.rectangle((6, 12, 13, 18), (214, 62, 66))
        pen.line((6, 17, 13, 17), WOOD[0])
        pen.rectangle((6, 5, 13, 11), (250, 204, 164))
        pen.rectangle((5, 2, 13, 5), WOOD[1])
        pen.rectangle((5, 5, 7, 9), WOOD[1])
        pen.point([(10, 8), (12, 8)], INK)
        pen.line((14, 14, 16, 14), (250, 204, 164))
        pen.line((16, 10, 16, 15), WOOD[2])
        pen.rectangle((16, 7 - frame % 2, 17, 9), (255, 190, 70))
        frames.paste(outlined(picture), (20 * frame, 0))
    return frames


def bird() -> Image.Image:
    """From above, with its wings out and in."""
    frames, _ = sheet(2 * 15, 17)
    for frame, span in enumerate([7, 4]):
        picture, pen = sheet(15, 17)
        pen.polygon([(5, 8 - span), (9, 7), (9, 9), (5, 8 + span), (6, 8)], (222, 228, 240))
        pen.rectangle((2, 7, 11, 9), (255, 255, 255))
        pen.line((12, 8, 13, 8), (250, 170, 60))
        frames.paste(outlined(picture, (96, 104, 140)), (15 * frame, 0))
    return frames


def things() -> dict[str, Image.Image]:
    """What the map's objects show."""
    return {
        "house": house(64, [(150, 58, 56), (196, 84, 64), (230, 130, 90)]),
        "cottage": house(52, [(62, 78, 120), (88, 112, 156), (136, 160, 196)]),
        "tree": tree(),
        "grass": tuft(9, None),
        "flower": tuft(11, (252, 232, 130)),
        "reed": tuft(17, WOOD[1]),
        "barrel": barrel(),
    }
