"""Runs the same commands with a released tool and with today's, and compares the names in what they print and write."""
import csv
import hashlib
import json
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from releases import HERE, TODAY, Release, listed, run

KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a number", float: "a number"}
FINISHED = (0, 3)  # A fit that does not converge still gives its results.


def members(value: object, path: str) -> Iterator[str]:
    yield f"the member {path}"
    if value is not None:
        yield f"{KINDS[type(value)]} in {path}"
    if isinstance(value, dict):
        for name, member in value.items():
            yield from members(member, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from members(item, f"{path}[]")


def contents(file: Path, name: str) -> Iterator[str]:
    """Columns and bands are numbered, since programs also find them by position: a new one belongs at the end."""
    yield f"the file {name}"
    if file.suffix in (".json", ".geojson"):
        yield from members(json.loads(file.read_text("utf-8")), name)
    elif file.suffix == ".csv":
        header = next(csv.reader(file.read_text("utf-8-sig").splitlines()))
        yield from (f"{column} as column {number} of {name}" for number, column in enumerate(header, 1))
    elif file.suffix == ".tif":
        bands = re.findall(rb'role="description">([^<]*)<', file.read_bytes())
        yield from (f"{band.decode()} as band {number} of {name}" for number, band in enumerate(bands, 1))


def observe(build: Path, data: Path, commands: list[str]) -> dict[str, list[str] | str]:
    """For each command, the names in its output, or the message with which it failed."""
    seen = {}
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(shutil.copytree(data, temporary, dirs_exist_ok=True))
        for command in commands:
            before = set(folder.rglob("*"))
            done = run("dotnet", build / "Geostat.Cli.dll", *shlex.split(command), "--json", folder=folder)
            if done.returncode not in FINISHED:
                seen[command] = f"status {done.returncode}: {done.stderr.strip()}"
                continue
            names = set(members(json.loads(done.stdout), "JSON"))
            for file in set(folder.rglob("*")) - before:
                names.update(contents(file, file.relative_to(folder).as_posix()))
            # Warnings and findings come and go with the wording and the checks, so these lists may become empty.
            seen[command] = sorted(name for name in names if not re.search(r"\.(warnings|findings|omissions)\[\]", name))
    return seen


def paragraphs(release: Release) -> list[list[str]]:
    """The commands listed for this release and for those before it."""
    releases = listed()
    files = [HERE / "commands" / f"{earlier.version}.txt" for earlier in releases[:releases.index(release) + 1]]
    text = "\n\n".join(file.read_text("utf-8") for file in files if file.exists())
    groups = ([line for line in paragraph.splitlines() if line and not line.startswith("#")] for paragraph in text.split("\n\n"))
    return [group for group in groups if group]


def check(release: Release) -> list[str]:
    """the tool's JSON members, files, columns and bands"""
    data = release.tree / "docs" / "samples" / "data"
    groups = paragraphs(release)
    if not groups:
        sys.exit(f"No commands are listed for release {release.version} in {HERE / 'commands'}.")

    def observe_all(build: Path) -> dict[str, list[str] | str]:
        with ThreadPoolExecutor(2) as pool:
            return {command: seen for part in pool.map(lambda group: observe(build, data, group), groups) for command, seen in part.items()}

    # What the release gives can change only with the commands or with this file, so it is kept.
    key = hashlib.sha256(repr(groups).encode() + Path(__file__).read_bytes()).hexdigest()
    kept = release.tree / f"outputs-{key}.json"
    released = json.loads(kept.read_text("utf-8")) if kept.exists() else observe_all(release.build)
    if not any(isinstance(names, str) for names in released.values()):
        kept.write_text(json.dumps(released), "utf-8")
    today = observe_all(TODAY)
    faults = []
    for command, names in released.items():
        if isinstance(names, str):
            faults.append(f"geostat {command}\n  is listed for the release, which itself ends with {names}")
        elif isinstance(today[command], str):
            faults.append(f"geostat {command}\n  now ends with {today[command]}")
        elif lost := sorted(set(names) - set(today[command])):
            faults.append("\n  no longer gives ".join([f"geostat {command}", *lost]))
    return faults
