#!/usr/bin/env python3
"""Checks that the packages for the two versions of Bevy agree in all but versions."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Table = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
OWN_PACKAGE_KEYS = {"name", "rust-version", "description", "readme", "documentation", "include"}
# Bevy 0.20 has its curves in a crate of their own.
NEW_BEVY_FEATURES = {"bevy_curve"}
# Their versions follow Bevy's.
BEVY_CRATES = ("bevy", "avian2d", "big_space", "egui_kittest")


def read(folder: str) -> Table:
    return tomllib.loads((ROOT / folder / "Cargo.toml").read_text())


def comparable(dependencies: Table) -> Table:
    result: Table = {}
    for name, entry in dependencies.items():
        entry = {"version": entry} if isinstance(entry, str) else dict(entry)
        if name.startswith(BEVY_CRATES):
            entry.pop("version", None)
        entry["features"] = sorted(set(entry.get("features", [])) - NEW_BEVY_FEATURES)
        result[name] = entry
    return result


def dependencies(manifest: Table) -> Table:
    found = comparable(manifest["dependencies"])
    for target, tables in manifest["target"].items():
        for name, entry in comparable(tables.get("dependencies", {})).items():
            found[f"{name} for {target}"] = entry
    return found


def needs(manifest: Table) -> Table:
    return {example["name"]: example.get("required-features", []) for example in manifest["example"]}


def differences(what: str, old: Table, new: Table) -> Iterator[str]:
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            yield f"{what} {key}: {old.get(key)} for Bevy 0.19, but {new.get(key)} for 0.20"


def faults() -> Iterator[str]:
    old, new, neighbours = read("."), read("bevy-0.20"), read("neighbours")
    old_package, new_package = (
        {key: value for key, value in manifest["package"].items() if key not in OWN_PACKAGE_KEYS}
        for manifest in (old, new)
    )
    yield from differences("package", old_package, new_package)
    yield from differences("feature", old["features"], new["features"])
    yield from differences("dependency", dependencies(old), dependencies(new))
    yield from differences("lints", old["workspace"]["lints"], new["lints"])

    for_tests = comparable(
        old["target"]['cfg(not(target_family = "wasm"))']["dev-dependencies"]
        | neighbours["dev-dependencies"]
        | old["workspace"]["dependencies"]
    )
    new_for_tests = comparable(new["dev-dependencies"])
    # Not every neighbour exists for both.
    shared = {name: entry for name, entry in for_tests.items() if name in new_for_tests}
    yield from differences("dev-dependency", shared, new_for_tests)

    examples = {path.stem: needs(old).get(path.stem, []) for path in ROOT.glob("examples/*.rs")}
    # `neighbours` names its own features.
    examples |= {path.stem: needs(new).get(path.stem, []) for path in ROOT.glob("neighbours/examples/*.rs")}
    yield from differences("example", examples, needs(new))


if __name__ == "__main__":
    found: list[str] = list(faults())
    print("\n".join(found) or "The two manifests agree.")
    sys.exit(bool(found))
