#!/usr/bin/env python3
"""Checks every link and picture of the README, the manual, and the README of the packages."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
DOCS: Path = ROOT / "docs"
PUBLISHED: str = "https://docs.rs/bevy_affine2d/latest/bevy_affine2d/manual/"


def prose(page: Path) -> str:
    """The page without its code."""
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def definitions(text: str) -> dict[str, str]:
    return dict(re.findall(r"^\[(.+?)\]: (\S+)", text, flags=re.M))


def manual_pages() -> dict[str, Path]:
    """The modules of `manual` in the API docs, by name."""
    listed = re.findall(r'(\w+) = "(\S+\.md)"', (ROOT / "src/manual.rs").read_text())
    return {module: DOCS / file for module, file in listed}


def is_alive(page: Path, anchor: str) -> bool:
    return page.exists() and (not anchor or anchor in anchors(page))


def faults_of(page: Path) -> Iterator[str]:
    text = prose(page)
    defined = definitions(text)
    inline: list[str] = re.findall(r"\]\((\S+?)\)", text)
    for target in [*inline, *re.findall(r'src="(.+?)"', text), *defined.values()]:
        file, _, anchor = target.partition("#")
        if file.startswith(PUBLISHED):
            module = file.removeprefix(PUBLISHED).removesuffix("index.html").strip("/")
            if module and module not in manual_pages():
                yield f"{target} is no page of the API docs"
        elif "://" in file:
            continue
        elif page.name == "registry.md":
            yield f"{target} is relative, and would be dead on a registry's page"
        elif not is_alive(page.parent / file if file else page, anchor):
            yield f"{target} is dead"

    for label in re.findall(r"\]\[([\w#.-]+)\]", text):
        if label not in defined:
            yield f"[{label}] is not defined"
    if page in manual_pages().values():
        in_api = definitions((ROOT / "src/manual/links.md").read_text())
        for label in defined.keys() - in_api.keys():
            yield f"[{label}] is missing from src/manual/links.md"
        for target in inline:
            if not re.match(r"#|images/|https://", target):
                yield f"{target} would be dead in the API docs: link to it by a label"


def faults_of_package() -> Iterator[str]:
    """The API docs are built from the package, so it must hold each page that they include."""
    command = ["cargo", "package", "--list", "--allow-dirty"]
    listing = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    packaged = {ROOT / line for line in listing.stdout.splitlines()}
    for page in [DOCS / "registry.md", ROOT / "src/manual/links.md", *manual_pages().values()]:
        if page not in packaged:
            yield f"{page.relative_to(ROOT)}: is not in the package"


def main() -> int:
    pages = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
    faults = [f"{page.relative_to(ROOT)}: {fault}" for page in pages for fault in faults_of(page)]
    faults += faults_of_package()
    print("\n".join(faults) or f"The links of {len(pages)} pages are alive.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
