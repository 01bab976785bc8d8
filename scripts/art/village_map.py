"""Lays out the village, as a map in Tiled's format."""

import math
from collections.abc import Callable
from random import Random

from PIL import Image
from village import BRIDGE, LAWN, ROAD, SHORE, TILE, WAVES

WIDTH, HEIGHT = 40, 24
FIRST_THING: int = 101
# The middle of each one's base, in pixels from the top left.
BUILT: list[tuple[str, str, int, int]] = [
    ("House", "house", 196, 172),
    ("House", "cottage", 456, 170),
    ("House", "cottage", 172, 296),
    ("House", "house", 560, 290),
    ("Barrel", "barrel", 240, 174),
    ("Barrel", "barrel", 492, 174),
    ("Barrel", "barrel", 208, 298),
]
TREES: list[tuple[int, int]] = [
    (282, 126), (394, 118), (134, 150), (420, 236), (256, 262), (500, 282), (118, 250), (516, 132), (296, 244),
    (60, 110), (40, 300), (100, 70), (230, 60), (450, 56), (580, 90), (612, 170), (90, 360), (250, 360), (470, 356),
]  # fmt: skip


def is_river(x: float, y: float) -> bool:
    is_pond = math.hypot((x - 23.5) / 5.2, (y - 17.2) / 2.7) < 1
    return is_pond or abs(x - 21 - 1.1 * math.sin((y - 12) / 2.6)) < 2.2


def is_road(x: float, y: float) -> bool:
    return y == 12 or (y == 11 and x in (12, 28, 29))


def corners(test: Callable[[float, float], bool], x: int, y: int) -> int:
    return sum(test(x + bit % 2, y + bit // 2) << bit for bit in range(4))


def layer(number: int, name: str, tile_at: Callable[[int, int], int | None]) -> str:
    rows = [[tile_at(x, y) for x in range(WIDTH)] for y in range(HEIGHT)]
    data = ",\n".join(",".join("0" if tile is None else str(tile + 1) for tile in row) for row in rows)
    size = f'width="{WIDTH}" height="{HEIGHT}"'
    return f' <layer id="{number}" name="{name}" {size}>\n  <data encoding="csv">\n{data}\n</data>\n </layer>'


def ground(x: int, y: int) -> int:
    road = corners(is_road, x, y)
    return ROAD + road if road else LAWN + Random(x * 100 + y).randrange(16)


def river(x: int, y: int) -> int | None:
    wet = corners(is_river, x, y)
    return WAVES if wet == 15 and (x + 2 * y) % 3 == 0 else SHORE + wet if wet else None


def bridge(x: int, y: int) -> int | None:
    return BRIDGE + y - 11 if 18 <= x <= 23 and y in (11, 12) else None


def plants() -> list[tuple[str, str, int, int]]:
    random, found = Random(3), []
    for _ in range(900):
        x, y = random.randrange(WIDTH * TILE), random.randrange(HEIGHT * TILE)
        column, row = x / TILE, y / TILE
        is_taken = any(abs(x - at) < 38 and -8 < base - y < 40 for _, _, at, base in BUILT)
        if is_taken or 10.8 < row < 13.6 or is_river(column, row):
            continue
        if is_river(column - 0.9, row) or is_river(column + 0.9, row) or is_river(column, row + 0.9):
            found.append(("Plant", "reed", x, y))
        elif math.sin(x / 37) + math.sin(y / 23 + x / 90) > 0.4:
            found.append(("Plant", random.choice(["grass", "grass", "flower"]), x, y))
    return found


def tmx(things: dict[str, Image.Image]) -> str:
    sizes = {name: f'width="{picture.width}" height="{picture.height}"' for name, picture in things.items()}
    placed = BUILT + [("Tree", "tree", x, y) for x, y in TREES] + plants()
    objects = [
        f'  <object id="{number}" name="{name}" gid="{FIRST_THING + list(things).index(file)}" '
        f'x="{x - things[file].width // 2}" y="{y}" {sizes[file]}/>'
        for number, (name, file, x, y) in enumerate(placed, 1)
    ]
    frames = "".join(f'<frame tileid="{WAVES + frame}" duration="300"/>' for frame in range(4))
    tile = f'tilewidth="{TILE}" tileheight="{TILE}"'
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<map version="1.10" orientation="orthogonal" renderorder="right-down" width="{WIDTH}" height="{HEIGHT}" '
        f'{tile} infinite="0" nextlayerid="5" nextobjectid="{len(objects) + 1}">',
        f' <tileset firstgid="1" name="Land" {tile} tilecount="80" columns="16">',
        '  <image source="tiles.png" width="256" height="80"/>',
        f'  <tile id="{WAVES}"><animation>{frames}</animation></tile>',
        " </tileset>",
        f' <tileset firstgid="{FIRST_THING}" name="Things" tilewidth="64" tileheight="60" tilecount="{len(things)}" columns="0">',
        *(f'  <tile id="{index}"><image source="{name}.png" {sizes[name]}/></tile>' for index, name in enumerate(things)),
        " </tileset>",
        layer(1, "Ground", ground),
        layer(2, "River", river),
        layer(3, "Bridge", bridge),
        ' <objectgroup id="4" name="Things">',
        *objects,
        " </objectgroup>",
        "</map>",
    ]
    return "\n".join(lines) + "\n"
