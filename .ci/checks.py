"""What the checks share: where things are, the code blocks of a page, and running a command."""
import os
import re
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "docs" / "samples"
# What pack.py makes.
PACKED = ROOT / "artifacts" / "check"
FEED = PACKED / "feed"
# Their code blocks are whole programs, which check-users.py runs.
TUTORIALS = [ROOT / "README.md", ROOT / "docs" / "libraries.md"]


def version() -> str:
    return (PACKED / "version.txt").read_text()


def tool() -> Path:
    """The assembly of the installed tool."""
    return Path((PACKED / "tool.txt").read_text())


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def shell_lines(page: Path) -> list[str]:
    return "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()


def add_feed(folder: Path) -> None:
    (folder / "nuget.config").write_text(f'<configuration><packageSources><add key="local" value="{FEED}" /></packageSources></configuration>')


def run(name: str, command: list[object], folder: Path, **environment: str) -> str:
    """Gives what a command prints. It must succeed, with no warning from a compiler or from NuGet."""
    start = time.time()
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, timeout=900, env=os.environ | environment)
    # NU1900 says only that the feed of advisories is out of reach.
    failed = done.returncode or re.search(r"warning (?!NU1900)[A-Z]+\d+", done.stdout + done.stderr)
    print("FAIL" if failed else "ok  ", f"{name} ({time.time() - start:.0f} s)", flush=True)
    if failed:
        raise SystemExit(f"{name} ended with {done.returncode}:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def require(holds: object, fault: str) -> None:
    if not holds:
        raise SystemExit(fault)
