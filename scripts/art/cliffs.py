"""The pixel art of the platformer, at 16 pixels to a tile."""

from random import Random

from PIL import Image
from village import GRASS, INK, LEAVES, TILE, WATER, WOOD, Color, outlined, sheet

STONE: list[Color] = [(226, 190, 148), (208, 168, 128), (238, 208, 166), (150, 108, 92)]
CLOUD: list[Color] = [(244, 250, 255), (214, 232, 248)]
COLUMNS: int = 16
# A rock's tile is followed by one for each set of open sides.
ROCK, SURFACE, DEEP, PLANKS, TUFT, FLOWERS, STALK, HEAD, BRIM, CLOUDS = 0, 16, 17, 18, 19, 20, 21, 22, 23, 24
TOP, LEFT, RIGHT, BOTTOM = 1, 2, 4, 8
# Under planks, the water begins so far below the top of its tile.
FREEBOARD: int = 5


def rock(open_sides: int) -> Image.Image:
    (picture, pen), random, last = sheet(TILE, TILE), Random(open_sides), TILE - 1
    pen.rectangle((0, 0, last, last), STONE[0])
    for shade in (1, 2, 1):
        x, y = random.randrange(1, 11), random.randrange(2, 14)
        pen.line((x, y, x + random.randrange(2, 5), y), STONE[shade])
    for side, edge in [(LEFT, (0, 0, 0, last)), (RIGHT, (last, 0, last, last)), (BOTTOM, (0, last, last, last))]:
        if open_sides & side:
            pen.line(edge, STONE[3])
    if open_sides & TOP:
        for x in range(TILE):
            depth = 2 + (x * 7 % 5 > 2)
            pen.line((x, 0, x, depth), GRASS[0])
            pen.point((x, depth + 1), LEAVES[1])
        pen.line((0, 0, last, 0), GRASS[2])
    return picture


def water(top: int | None) -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    pen.rectangle((0, top or 0, TILE, TILE), WATER[0])
    if top is not None:
        pen.line((0, top, TILE, top), WATER[2])
    return picture


def planks() -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    pen.rectangle((0, 0, TILE, 2), WOOD[2])
    pen.line((0, 3, TILE, 3), WOOD[0])
    for x in (3, 11):
        pen.line((x, 0, x, 2), WOOD[1])
    return picture


def tuft(blossom: Color | None) -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    for x, lean, height, shade in [(2, -1, 6, 1), (5, -1, 9, 2), (8, 0, 11, 1), (10, 2, 8, 2), (13, 1, 6, 1)]:
        pen.line((x, TILE - 1, x + lean, TILE - height), LEAVES[shade])
        if blossom and height > 8:
            pen.rectangle((x + lean - 1, TILE - height - 1, x + lean, TILE - height), blossom)
    return picture


def reeds(has_heads: bool) -> Image.Image:
    picture, pen = sheet(TILE, TILE)
    for x, top in [(4, 8), (8, 2), (11, 6)]:
        pen.line((x, top if has_heads else 0, x, TILE), LEAVES[1])
        if has_heads:
            pen.rectangle((x, top, x + 1, top + 4), WOOD[0])
    return picture


def cloud() -> Image.Image:
    picture, pen = sheet(3 * TILE, TILE)
    for puff in [(2, 7, 20, 20), (12, 1, 32, 20), (26, 5, 45, 20)]:
        pen.ellipse(puff, CLOUD[0])
    pen.line((4, TILE - 1, 43, TILE - 1), CLOUD[1])
    return picture


def sign() -> Image.Image:
    picture, pen = sheet(22, 24)
    pen.rectangle((10, 10, 11, 23), WOOD[1])
    pen.rectangle((1, 1, 20, 12), WOOD[3])
    pen.rectangle((4, 6, 13, 7), INK)
    pen.polygon([(13, 3), (17, 6), (17, 7), (13, 10)], INK)
    return outlined(picture)


def tileset() -> Image.Image:
    tiles = [rock(sides) for sides in range(16)]
    tiles += [water(FREEBOARD), water(None), planks(), tuft(None), tuft((250, 216, 90))]
    tiles += [reeds(False), reeds(True), water(0), cloud()]
    picture, _ = sheet(COLUMNS * TILE, 2 * TILE)
    for index, tile in enumerate(tiles):
        picture.paste(tile, (index % COLUMNS * TILE, index // COLUMNS * TILE))
    return picture
