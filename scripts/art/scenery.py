"""The lakeside and the props."""

import math
import random

import fox
from PIL import ImageChops
from brush import Point, Sheet, blade, blob, box, oval

WIDTH: int = 1920
POND: tuple[int, int] = (860, 400)
POND_SHORE: list[Point] = [(20, 130), (150, 14), (380, 44), (640, 10), (850, 90), (820, 300), (600, 396), (380, 340), (110, 380)]
ISLAND: list[Point] = [(440, 120), (520, 88), (640, 100), (660, 150), (560, 172), (460, 160)]


def ridge(base: float, height: float, phase: float, bottom: float) -> list[Point]:
    def rise(x: float) -> float:
        return math.sin(x / 210 + phase) * 0.6 + math.sin(x / 97 + phase * 2.3) * 0.3

    return [(0, bottom), *((x, base - height * rise(x)) for x in range(0, WIDTH + 1, 8)), (WIDTH, bottom)]


def sky() -> Sheet:
    chance = random.Random(4)
    sheet = Sheet(WIDTH, 540)
    sheet.fill(box(0, 0, WIDTH, 330), "#35478f", "#c98bab")
    sheet.fill(box(0, 329, WIDTH, 540), "#c98bab", "#ffdf9e")
    sheet.fill(oval(378, 330, 150), "#ffe6a8a0", blur=50)
    sheet.fill(oval(378, 330, 42), "#fff8dc")
    for x, y, size in ((690, 275, 1.0), (1090, 255, 1.3), (330, 262, 0.8), (1480, 300, 1.0), (900, 330, 0.6)):
        for dx, dy, reach in ((0, 0, 90), (-28, -13, 48), (46, 12, 70)):
            left, top = x + (dx - reach) * size, y + dy * size
            sheet.fill(box(left, top, left + 2 * reach * size, top + 16 * size, 8 * size), "#f6c9c4")
    for x, top, reach in ((170, 340, 260), (1010, 318, 250), (760, 362, 220), (1300, 350, 240), (1660, 330, 280)):
        sheet.fill([(x - reach, 540), (x, top), (x + reach, 540)], "#9b7db4", "#e2a9a6")
        sheet.fill([(x, top), (x + reach, 540), (x + 30, 540), (x - 10, top + 70), (x + 8, top + 40)], "#7f6aa8", "#d39ca4")
        snow = [(0, 0), (44, 38), (22, 32), (10, 48), (-8, 32), (-26, 42), (-38, 33)]
        sheet.fill([(x + dx, top + dy) for dx, dy in snow], "#ffe9e0", "#f0c8d0")
    sheet.fill(ridge(462, 26, 1.0, 540), "#8f8fae", "#b5a6a4")
    for base, color, tallest in ((502, "#5f8592", 52), (526, "#3f7378", 62)):
        for _ in range(150):
            x, height = chance.uniform(0, WIDTH), chance.uniform(0.45, 1) * tallest
            for tier in range(3):
                top, half = base - height * (1 - tier * 0.25), height * (0.17 + tier * 0.07)
                sheet.fill([(x, top), (x + half, top + height * 0.55), (x - half, top + height * 0.55)], color)
        sheet.fill(box(0, base, WIDTH, 540), color)
    return sheet


def meadow() -> Sheet:
    chance = random.Random(7)
    sheet = Sheet(WIDTH, 190)
    sheet.fill([(x, 190 - y) for x, y in ridge(10, 4, 2.0, 100)], "#d9f2ea90")
    sheet.fill([(x, 190 - y) for x, y in ridge(16, 4, 2.2, 100)], "#8a5a48", "#5e4044")
    sheet.fill(ridge(14, 9, 0.4, 100), "#b5cf6b", "#8fbf5c")
    sheet.fill([(x, 190 - y) for x, y in ridge(29, 4, 2.5, 92)], "#8fbf5c", "#6fab58")
    for _ in range(260):
        x, y = chance.uniform(0, WIDTH), chance.uniform(36, 154)
        if chance.random() < 0.3:
            sheet.fill(oval(x, y, 2, 1.5), chance.choice(["#fff3df", "#ffd166", "#ffb3c1"]))
        else:
            for lean in (-4, 0, 4):
                sheet.fill(blade((x + lean / 2, y), (x + lean * 1.4, y - 4 - y / 30), 1.6), "#5f9c5290")
    return sheet


def water() -> Sheet:
    chance = random.Random(2)
    sheet = Sheet(WIDTH, 460)
    sheet.fill(box(0, 0, WIDTH, 460), "#6aa6cc", "#2c528f")
    for _ in range(210):
        x, y = chance.uniform(0, WIDTH), chance.uniform(14, 460)
        sheet.fill(box(x, y, x + chance.uniform(14, 40 + y / 4), y + 2.4, 1.2), "#e6fbff38")
    for y in range(30, 260, 13):
        x, reach = 378 + chance.uniform(-22, 22), chance.uniform(18, 62)
        sheet.fill(box(x - reach, y, x + reach, y + 4, 2), f"#ffeebb{220 - y * 3 // 4:02x}")
    return sheet


def pond() -> Sheet:
    """Clear where the shore and the island are."""
    chance = random.Random(5)
    sheet = Sheet(*POND)
    sheet.fill(blob(POND_SHORE), "#3f8fb5", "#5cb5c9")
    sheet.fill([(x, y + 16) for x, y in blob(POND_SHORE)], "#5bb3d0", "#3d86ba", inside=True, blur=7)
    for _ in range(46):
        x, y = chance.uniform(0, POND[0]), chance.uniform(30, POND[1])
        sheet.fill(box(x, y, x + chance.uniform(14, 44), y + 2.4, 1.2), "#e6fbff48", inside=True)
    island = Sheet(*POND)
    island.fill(blob(ISLAND), "#ffffff")
    sheet.image.putalpha(ImageChops.subtract(sheet.image.getchannel("A"), island.image.getchannel("A")))
    return sheet


def bank() -> Sheet:
    """The sand round the pond, and its island."""
    sheet = Sheet(*POND)
    middle = (POND[0] / 2, POND[1] / 2)
    wider = [(middle[0] + (x - middle[0]) * 1.045, middle[1] + (y - middle[1]) * 1.1) for x, y in POND_SHORE]
    sheet.fill(blob(wider), "#d9c58b", "#e8d8a4")
    sheet.fill(oval(548, 128, 72, 22), "#93c562", "#7db558")
    return sheet


def lawn() -> Sheet:
    """It can be tiled."""
    chance = random.Random(3)
    sheet = Sheet(320, 320)
    sheet.fill(box(-1, -1, 321, 321), "#8fc260")
    for _ in range(34):
        x, y = chance.uniform(10, 310), chance.uniform(12, 316)
        if chance.random() < 0.25:
            sheet.fill(oval(x, y, 2, 1.5), chance.choice(["#fff3df", "#ffd166"]))
        else:
            for lean in (-4, 0, 4):
                sheet.fill(blade((x + lean / 2, y), (x + lean * 1.4, y - 8), 1.6), "#69a35490")
    return sheet


def lily() -> Sheet:
    sheet = Sheet(90, 46)
    sheet.fill(oval(45, 33, 43, 12), "#2c6b66")
    sheet.fill(oval(45, 30, 42, 11), "#6fb765", "#4a9a5c")
    for lean, color in ((-20, "#f58fb0"), (20, "#f58fb0"), (-10, "#ffc2d4"), (10, "#ffc2d4"), (0, "#ffeaf0")):
        tip = (45 + lean, 4 + abs(lean) * 0.6)
        sheet.fill(blob([(45, 31), (45, 31), (36 + lean * 0.7, 20), tip, tip, (54 + lean * 0.7, 20)]), color)
    return sheet


def tree() -> Sheet:
    chance = random.Random(11)
    sheet = Sheet(230, 290)
    sheet.fill(blob([(94, 290), (94, 290), (108, 250), (104, 130), (128, 130), (124, 250), (138, 290), (138, 290)]), "#5a3630", "#7d4b38")
    sheet.fill(blade((118, 226), (166, 160), 9), "#63392f")
    crown = [(58, 138, 50), (172, 134, 52), (116, 128, 62), (78, 78, 50), (152, 76, 50), (114, 50, 46)]
    for color, shrink, dx, dy in (("#b8483f", 1, 0, 0), ("#e2733f", 0.86, -4, -6), ("#f5a04c", 0.56, -13, -17)):
        for x, y, radius in crown:
            sheet.fill(oval(x + dx, y + dy, radius * shrink), color)
    for _ in range(46):
        x, y, radius = chance.choice(crown)
        x, y = x + chance.uniform(-0.7, 0.5) * radius, y + chance.uniform(-0.7, 0.5) * radius
        sheet.fill(oval(x, y, 5, 3), chance.choice(["#ffd166b0", "#c9533f90"]), inside=True)
    return sheet


def grass() -> Sheet:
    sheet = Sheet(72, 64)
    for lean, top, color in ((-32, 26, "#3f8752"), (33, 22, "#3f8752"), (-17, 8, "#58a557"), (19, 10, "#58a557"), (2, 1, "#7cc25e")):
        sheet.fill(blade((36 + lean / 4, 64), (36 + lean, top), 7), color, "#35744e")
    return sheet


def reed() -> Sheet:
    sheet = Sheet(80, 170)
    for x, top in ((30, 4), (50, 34)):
        sheet.fill(box(x - 1.4, top, x + 1.4, 170, 1), "#7fa850", "#2f6a50")
        sheet.fill(box(x - 5.5, top + 12, x + 5.5, top + 52, 5.5), "#9a5b39", "#66382e")
    for lean, top in ((-37, 66), (38, 78), (-18, 84), (22, 56)):
        sheet.fill(blade((40 + lean / 4, 170), (40 + lean, top), 7), "#6bb35a", "#28604f")
    return sheet


def flower() -> Sheet:
    sheet = Sheet(48, 84)
    sheet.fill(box(22.6, 20, 25.4, 84, 1), "#3f8752")
    for tip in ((4, 52), (44, 46)):
        sheet.fill(blade((24, 84), tip, 6), "#58a557", "#35744e")
    for petal in range(6):
        angle = petal * math.tau / 6
        sheet.fill(oval(24 + 10 * math.cos(angle), 19 + 10 * math.sin(angle), 7), "#fff6f0", "#ffc2d4")
    sheet.fill(oval(24, 19, 6), "#ffc13d")
    return sheet


def sign() -> Sheet:
    sheet = Sheet(180, 130)
    sheet.fill(box(82, 0, 98, 130, 4), "#7d4b38", "#5a3630")
    for inset, color, shade in ((0, "#6b3f31", "#5a3630"), (4, "#e6b877", "#cf9459")):
        top, bottom = 12 + inset, 72 - inset
        sheet.fill([(2 + inset, top), (154 - inset / 2, top), (179 - inset * 1.4, 42), (154 - inset / 2, bottom), (2 + inset, bottom)], color, shade)
    for x, y in ((13, 23), (13, 61), (148, 23), (148, 61)):
        sheet.fill(oval(x, y, 2), "#6b3f31")
    return sheet


def glow() -> Sheet:
    sheet = Sheet(160, 160)
    sheet.fill(oval(80, 80, 34), "#ffe9a8c0", blur=16)
    return sheet


def card(face_up: bool) -> Sheet:
    sheet = Sheet(200, 280)
    sheet.fill(box(1, 1, 199, 279, 16), "#fff8ea")
    if face_up:
        sheet.fill(box(11, 11, 189, 269, 9), "#8fd0d8", "#ffe3ae")
        sheet.fill(box(11, 222, 189, 269, 9), "#8fbf5c", "#6fab58")
        sheet.fill(oval(42, 44, 17), "#fff8dc")
        sheet.place(fox.whole(), 18, 54, scale=0.8)
        return sheet
    sheet.fill(box(11, 11, 189, 269, 9), "#35478f", "#5a3a80")
    diamonds = [(x, y, 7, "#ffffff30") for x in range(32, 180, 34) for y in range(38, 260, 34)]
    for x, y, reach, color in [*diamonds, (100, 140, 54, "#ffd166"), (100, 140, 44, "#35478f"), (100, 140, 24, "#ffd166")]:
        sheet.fill([(x, y - reach * 1.3), (x + reach, y), (x, y + reach * 1.3), (x - reach, y)], color)
    return sheet


def tile() -> Sheet:
    sheet = Sheet(64, 64)
    sheet.fill(box(0, 0, 64, 64), "#c4c4c4")
    sheet.fill(box(1.5, 1.5, 62.5, 62.5, 5), "#ffffff", "#ececec")
    return sheet


def ball() -> Sheet:
    sheet = Sheet(64, 64)
    sheet.fill(oval(32, 32, 31), "#ffffff")
    sheet.fill(box(0, 24, 64, 40), "#8a8a8a", inside=True)
    sheet.fill(oval(32, 32, 13), "#8a8a8a")
    sheet.fill(oval(32, 32, 8), "#ffffff")
    return sheet
