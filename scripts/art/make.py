#!/usr/bin/env python3
"""Paints every PNG in assets/, and lays out the two maps. Needs Pillow: `pip install pillow`."""

from pathlib import Path

import cliffs
import cliffs_map
import fox
import scenery
import village
import village_map
from PIL import Image

ASSETS: Path = Path(__file__).resolve().parents[2] / "assets"


def save(name: str, picture: Image.Image) -> None:
    path = ASSETS / f"{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    picture.save(path, optimize=True)


def main() -> None:
    casters = {f"fox/{name}": sheet for name, sheet in fox.pieces().items()}
    casters |= {"fox": fox.whole(), "tree": scenery.tree(), "sign": scenery.sign()}
    for name, sheet in casters.items():
        save(name, sheet.picture())
    backdrops = ("sky", "meadow", "water", "pond", "bank", "lawn")
    for name in (*backdrops, "lily", "grass", "reed", "flower", "glow", "tile", "ball"):
        save(name, getattr(scenery, name)().picture())
    save("card_face", scenery.card(face_up=True).picture())
    save("card_back", scenery.card(face_up=False).picture())
    things = village.things()
    others = {"tiles": village.tileset(), "hero": village.hero(), "bird": village.bird()}
    for name, picture in (things | others).items():
        save(f"village/{name}", picture)
    (ASSETS / "village/village.tmx").write_text(village_map.tmx(things))
    pictures = {"Tiles": cliffs.tileset(), "Hero": others["hero"], "Sign": cliffs.sign(), "Tree": things["tree"]}
    for name, picture in pictures.items():
        save(f"cliffs/{name.lower()}", picture)
    (ASSETS / "cliffs/cliffs.ldtk").write_text(cliffs_map.project(pictures))


if __name__ == "__main__":
    main()
