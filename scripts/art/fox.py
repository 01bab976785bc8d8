"""The fox, piece by piece. The joints are listed in examples/common/fox.rs."""

from brush import Sheet, blob, box, oval

FUR, FUR_SHADE, CREAM, INK = "#f08a3c", "#d9652b", "#fff3df", "#3b2433"
COAT, COAT_SHADE, SCARF = "#2f6f8f", "#24506f", "#e0424b"


def head() -> Sheet:
    sheet = Sheet(124, 112)
    sheet.fill(blob([(58, 46), (72, 2), (72, 2), (94, 26), (90, 54)]), FUR_SHADE)
    sheet.fill(blob([(20, 60), (16, 26), (27, 1), (27, 1), (52, 20), (62, 48)]), FUR)
    sheet.fill(box(0, 0, 124, 17), INK, inside=True)
    sheet.fill(blob([(28, 52), (26, 32), (31, 19), (31, 19), (45, 31), (49, 46)]), CREAM)
    cheek = [(22, 104), (2, 88), (2, 88), (15, 78), (15, 78), (6, 72), (6, 72), (18, 58)]
    sheet.fill(blob([(28, 32), (80, 28), (96, 62), (121, 72), (118, 92), (78, 112), *cheek]), FUR, FUR_SHADE)
    muzzle = [(0, 86), (0, 86), (44, 70), (72, 86), (124, 78), (124, 78), (124, 120), (0, 120)]
    sheet.fill(blob(muzzle), CREAM, inside=True)
    sheet.fill(oval(116, 77, 7, 6), INK)
    sheet.fill(oval(74, 63, 6, 8), INK)
    sheet.fill(oval(76, 60, 2.2), "#ffffff")
    sheet.fill(blob([(80, 90), (80, 90), (92, 95), (104, 91), (104, 91), (92, 100)]), INK)
    sheet.fill(oval(54, 85, 8, 5), "#ff8f8070", blur=1)
    return sheet


def body() -> Sheet:
    sheet = Sheet(92, 100)
    sheet.fill(box(2, 20, 36, 72, 11), "#a8683c", "#7d472e")
    sheet.fill(box(2, 20, 36, 40, 9), "#c58449")
    sheet.fill(blob([(34, 2), (70, 2), (82, 48), (88, 96), (88, 96), (52, 102), (18, 96), (18, 96), (24, 48)]), COAT, COAT_SHADE)
    sheet.fill(box(21, 66, 85, 75), "#5a3630", inside=True)
    sheet.fill(box(62, 64, 75, 77, 3), "#ffd166")
    for y in (36, 51):
        sheet.fill(oval(69, y, 2.8), "#ffd166")
    sheet.fill(box(25, 1, 81, 23, 11), SCARF, "#bd2f45")
    return sheet


def arm() -> Sheet:
    sheet = Sheet(26, 62)
    sheet.fill(oval(13, 51, 9), INK)
    sheet.fill(box(2, 1, 24, 46, 11), "#4690ae", "#357b9b")
    sheet.fill(box(2, 38, 24, 47, 4), CREAM)
    return sheet


def leg() -> Sheet:
    sheet = Sheet(38, 64)
    sheet.fill(box(3, 1, 21, 52, 8), FUR_SHADE)
    sheet.fill(box(2, 34, 22, 62, 4), "#5a3630")
    sheet.fill(box(2, 48, 37, 63, 7), "#5a3630", INK)
    sheet.fill(box(1, 31, 23, 39, 3), "#8a5538")
    return sheet


def tail() -> Sheet:
    sheet = Sheet(108, 104)
    sheet.fill(blob([(107, 84), (74, 68), (66, 22), (6, 2), (6, 2), (0, 64), (44, 106), (107, 100)]), FUR, FUR_SHADE)
    tip = [(0, 0), (70, 0), (56, 30), (40, 28), (39, 44), (24, 38), (17, 54), (0, 44)]
    sheet.fill(tip, CREAM, inside=True)
    return sheet


def scarf() -> Sheet:
    sheet = Sheet(64, 28)
    sheet.fill(blob([(63, 6), (63, 6), (34, 10), (1, 1), (1, 1), (10, 13), (10, 13), (2, 25), (2, 25), (36, 28), (63, 17), (63, 17)]), SCARF, "#bd2f45")
    return sheet


def lantern() -> Sheet:
    sheet = Sheet(32, 54)
    sheet.fill(box(14.5, 0, 17.5, 14, 1), INK)
    sheet.fill(box(4, 17, 28, 48, 6), "#fff6c2", "#ffb53d")
    sheet.fill(oval(16, 35, 4, 7), "#ffffff")
    sheet.fill([(12, 9), (20, 9), (30, 20), (2, 20)], INK)
    sheet.fill(box(4, 46, 28, 52, 2), INK)
    return sheet


def pieces() -> dict[str, Sheet]:
    return {piece.__name__: piece() for piece in (head, body, arm, leg, tail, scarf, lantern)}


def whole() -> Sheet:
    sheet = Sheet(200, 240)
    sheet.place(tail(), 2, 80)
    sheet.place(leg(), 120, 176, shade=0.8)
    sheet.place(leg(), 97, 176)
    sheet.place(scarf(), 42, 96)
    sheet.place(body(), 68, 96)
    sheet.place(arm(), 102, 116)
    sheet.place(head(), 68, 0)
    return sheet
