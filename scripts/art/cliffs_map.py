"""Lays out the platformer's two levels, as a project of LDtk 1.5."""

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass

import cliffs
from PIL import Image
from village import TILE

Json = dict[str, object]
TileAt = Callable[["Level", int, int], int | None]

# "#" is rock, "~" water, "=" planks over water, "," and "*" grass, "|" reeds, and "c" the start of a cloud.
# A capital letter is an entity.
PLANS: dict[str, list[str]] = {
    "Shore": [
        "                                        ",
        "  c              c               c      ",
        "          c                             ",
        "                                        ",
        "                     |                  ",
        "                     |, S ,*            ",
        "             | |  T  ##===##            ",
        "           ,*| | ,   ##~~~##    T       ",
        "           ##~~~~##  ##~~~##  ,,,*,,,   ",
        " S   H  ,*,##~~~~##  ####### ###########",
        "###=====#####~~~~##          ###########",
        "###~~~~~###########          ###########",
        "###~~~~~###########          ###########",
        "###################          ###########",
        "###################          ###########",
    ],
    "Heights": [
        "                                ",
        "       c             c          ",
        "                            c   ",
        "                                ",
        "                                ",
        "                                ",
        "           T                    ",
        "         ,*,,*                  ",
        " ,,*     ######     | |         ",
        "#######  ######  ,, | |   T ,S, ",
        "#######          ###~~~~~#######",
        "#######          ###~~~~~#######",
        "#######          ###~~~~~#######",
        "#######          ###############",
        "#######          ###############",
    ],
}
ENTITIES: dict[str, str] = {"H": "Hero", "S": "Sign", "T": "Tree"}
HERO_WIDTH: int = 20
SKY: str = "#8FCAE6"
NAMES: list[str] = ["Tiles", *ENTITIES.values()]
FIRST_TILESET, FIRST_ENTITY, FIRST_LAYER, FIRST_LEVEL = 1, 10, 20, 30


@dataclass(frozen=True)
class Level:
    name: str
    uid: int
    left: int
    rows: list[str]

    def at(self, x: int, y: int) -> str:
        """The edges of the plan go on outside it."""
        return self.rows[min(max(y, 0), len(self.rows) - 1)][min(max(x, 0), len(self.rows[0]) - 1)]

    def cells(self) -> list[tuple[int, int]]:
        return [(x, y) for y, row in enumerate(self.rows) for x in range(len(row))]


def rock(level: Level, x: int, y: int) -> int | None:
    if level.at(x, y) != "#":
        return cliffs.PLANKS if level.at(x, y) == "=" else None
    sides = {cliffs.LEFT: (x - 1, y), cliffs.RIGHT: (x + 1, y), cliffs.BOTTOM: (x, y + 1)}
    turf = cliffs.TOP if level.at(x, y - 1) not in "#~" else 0
    return cliffs.ROCK + turf + sum(side for side, cell in sides.items() if level.at(*cell) != "#")


def pool(level: Level, x: int, y: int) -> int | None:
    if level.at(x, y) not in "~=":
        return None
    surface = cliffs.SURFACE if level.at(x, y) == "=" else cliffs.BRIM
    return cliffs.DEEP if level.at(x, y - 1) in "~=" else surface


def grass(level: Level, x: int, y: int) -> int | None:
    reed = cliffs.STALK if level.at(x, y - 1) == "|" else cliffs.HEAD
    return {",": cliffs.TUFT, "*": cliffs.FLOWERS, "|": reed}.get(level.at(x, y))


def cloud(level: Level, x: int, y: int) -> int | None:
    return next((cliffs.CLOUDS + part for part in range(3) if level.at(x - part, y) == "c"), None)


# From the front to the back, as LDtk lists them.
LAYERS: dict[str, TileAt | None] = {"Entities": None, "Grass": grass, "Pools": pool, "Rock": rock, "Clouds": cloud}


def iid(*words: object) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, " ".join(map(str, words))))


def nulls(keys: str) -> Json:
    return dict.fromkeys(keys.split())


def empty_lists(keys: str) -> Json:
    return {key: [] for key in keys.split()}


def tileset_definition(name: str, picture: Image.Image) -> Json:
    grid = {"Tiles": TILE, "Hero": HERO_WIDTH}.get(name, picture.width)
    return {
        "identifier": name, "uid": FIRST_TILESET + NAMES.index(name), "relPath": f"{name.lower()}.png",
        "pxWid": picture.width, "pxHei": picture.height, "tileGridSize": grid, "spacing": 0, "padding": 0,
        "__cWid": -(-picture.width // grid), "__cHei": -(-picture.height // grid),
        **nulls("embedAtlas tagsSourceEnumUid cachedPixelData"), **empty_lists("tags enumTags customData savedSelections"),
    }  # fmt: skip


def picture_of(name: str, pictures: dict[str, Image.Image]) -> dict[str, int]:
    width = HERO_WIDTH if name == "Hero" else pictures[name].width
    return {"tilesetUid": FIRST_TILESET + NAMES.index(name), "x": 0, "y": 0, "w": width, "h": pictures[name].height}


def entity_definition(name: str, tile: dict[str, int]) -> Json:
    return {
        "identifier": name, "uid": FIRST_ENTITY + NAMES.index(name), "width": tile["w"], "height": tile["h"],
        "tilesetId": tile["tilesetUid"], "tileRect": tile, "renderMode": "Tile", "tileRenderMode": "FitInside",
        "color": "#D77643", "pivotX": 0.5, "pivotY": 1, "tileOpacity": 1, "fillOpacity": 0.08, "lineOpacity": 0,
        "maxCount": 0, "limitScope": "PerLevel", "limitBehavior": "MoveLastOne", "showName": True,
        **dict.fromkeys("exportToToc allowOutOfBounds resizableX resizableY keepAspectRatio hollow".split(), False),
        **nulls("doc minWidth maxWidth minHeight maxHeight uiTileRect"), **empty_lists("tags nineSliceBorders fieldDefs"),
    }  # fmt: skip


def layer_definition(uid: int, name: str) -> Json:
    kind = "Tiles" if LAYERS[name] else "Entities"
    return {
        "__type": kind, "type": kind, "identifier": name, "uid": uid, "gridSize": TILE,
        "tilesetDefUid": FIRST_TILESET if LAYERS[name] else None, "displayOpacity": 1, "inactiveOpacity": 1,
        "hideInList": False, "useAsyncRender": False,
        **dict.fromkeys("hideFieldsWhenInactive canSelectWhenInactive renderInWorldView parallaxScaling".split(), True),
        **dict.fromkeys("guideGridWid guideGridHei pxOffsetX pxOffsetY tilePivotX tilePivotY".split(), 0),
        "parallaxFactorX": 0, "parallaxFactorY": 0,
        **nulls("doc uiColor autoTilesKilledByOtherLayerUid autoSourceLayerDefUid biomeFieldUid"),
        **empty_lists("requiredTags excludedTags uiFilterTags intGridValues intGridValuesGroups autoRuleGroups"),
    }  # fmt: skip


def entity(level: Level, x: int, y: int, pictures: dict[str, Image.Image]) -> Json:
    name = ENTITIES[level.at(x, y)]
    floor = next(row for row in range(y, len(level.rows)) if level.at(x, row) in "#=")
    tile, feet = picture_of(name, pictures), [x * TILE + TILE // 2, floor * TILE]
    return {
        "__identifier": name, "__grid": [x, floor - 1], "__pivot": [0.5, 1], "__tile": tile, "__smartColor": "#D77643",
        "__worldX": level.left + feet[0], "__worldY": feet[1], "iid": iid(level.name, name, x), "px": feet,
        "width": tile["w"], "height": tile["h"], "defUid": FIRST_ENTITY + NAMES.index(name),
        **empty_lists("__tags fieldInstances"),
    }  # fmt: skip


def layer(level: Level, uid: int, name: str, pictures: dict[str, Image.Image]) -> Json:
    tile_at, width = LAYERS[name], len(level.rows[0])
    tiles = [
        {"px": [x * TILE, y * TILE], "src": [tile % cliffs.COLUMNS * TILE, tile // cliffs.COLUMNS * TILE],
         "f": 0, "t": tile, "d": [y * width + x], "a": 1}
        for x, y in level.cells() if tile_at and (tile := tile_at(level, x, y)) is not None
    ]  # fmt: skip
    entities = [entity(level, x, y, pictures) for x, y in level.cells() if not tile_at and level.at(x, y) in ENTITIES]
    return {
        "__identifier": name, "__type": "Tiles" if tile_at else "Entities", "__cWid": width, "__cHei": len(level.rows),
        "__gridSize": TILE, "__opacity": 1, "__tilesetDefUid": FIRST_TILESET if tile_at else None,
        "__tilesetRelPath": "tiles.png" if tile_at else None, "iid": iid(level.name, name), "levelId": level.uid,
        "layerDefUid": uid, "visible": True, "seed": uid, "overrideTilesetUid": None,
        **dict.fromkeys("__pxTotalOffsetX __pxTotalOffsetY pxOffsetX pxOffsetY".split(), 0),
        **empty_lists("optionalRules intGridCsv autoLayerTiles"), "gridTiles": tiles, "entityInstances": entities,
    }  # fmt: skip


def level_json(level: Level, other: Level, pictures: dict[str, Image.Image]) -> Json:
    return {
        "identifier": level.name, "iid": iid(level.name), "uid": level.uid, "useAutoIdentifier": False,
        "worldX": level.left, "worldY": 0, "worldDepth": 0, "pxWid": len(level.rows[0]) * TILE,
        "pxHei": len(level.rows) * TILE, "__bgColor": SKY, "__smartColor": SKY, "bgPivotX": 0.5, "bgPivotY": 0.5,
        **nulls("bgColor bgRelPath bgPos __bgPos externalRelPath"), "fieldInstances": [],
        "__neighbours": [{"levelIid": iid(other.name), "dir": "e" if other.left > level.left else "w"}],
        "layerInstances": [layer(level, uid, name, pictures) for uid, name in enumerate(LAYERS, FIRST_LAYER)],
    }  # fmt: skip


def project(pictures: dict[str, Image.Image]) -> str:
    """The pictures go by the `NAMES`."""
    first = Level("Shore", FIRST_LEVEL, 0, PLANS["Shore"])
    second = Level("Heights", FIRST_LEVEL + 1, len(first.rows[0]) * TILE, PLANS["Heights"])
    whole: Json = {
        "__header__": {"fileType": "LDtk Project JSON", "app": "LDtk", "appVersion": "1.5.3"},
        "iid": iid("project"), "dummyWorldIid": iid("world"), "jsonVersion": "1.5.3", "appBuildId": 473703,
        "nextUid": second.uid + 1, "identifierStyle": "Capitalize", "worldLayout": "Free", "bgColor": "#40465B",
        "defaultLevelBgColor": SKY, "defaultPivotX": 0, "defaultPivotY": 0, "minifyJson": True,
        "imageExportMode": "None", "levelNamePattern": "Level_%idx", "exportLevelBg": True, "backupLimit": 10,
        **dict.fromkeys("defaultGridSize defaultEntityWidth defaultEntityHeight".split(), TILE),
        **dict.fromkeys("worldGridWidth worldGridHeight defaultLevelWidth defaultLevelHeight".split(), 256),
        **dict.fromkeys("externalLevels exportTiled simplifiedExport backupOnSave".split(), False),
        **nulls("pngFilePattern backupRelPath tutorialDesc"), **empty_lists("toc customCommands flags worlds"),
        "defs": {
            "layers": [layer_definition(uid, name) for uid, name in enumerate(LAYERS, FIRST_LAYER)],
            "entities": [entity_definition(name, picture_of(name, pictures)) for name in ENTITIES.values()],
            "tilesets": [tileset_definition(name, pictures[name]) for name in NAMES],
            **empty_lists("enums externalEnums levelFields"),
        },
        "levels": [level_json(first, second, pictures), level_json(second, first, pictures)],
    }  # fmt: skip
    return json.dumps(whole, separators=(",", ":")) + "\n"
