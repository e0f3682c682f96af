"""Runs the code in the docs, after `dotnet build`.

Every F# and C# block must be a stretch of a sample, white space aside, and every sample must run. Every line of an `sh` block that
calls `geostat`, or makes or reads the GIS tutorial's files, is run, page by page, in a folder that holds the sample data. Every relative link must lead somewhere.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "docs" / "samples"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
TOOL = os.environ.get("GEOSTAT") or ROOT / "src" / "Geostat.Cli" / "bin" / "Debug" / "net10.0" / "Geostat.Cli.dll"


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def squeezed(code: str) -> str:
    return "".join(code.split())


def text_faults(page: Path) -> list[str]:
    faults = []
    for language, pattern in (("fsharp", "*.fsx"), ("csharp", "*.cs")):
        sources = [squeezed(sample.read_text("utf-8")) for sample in SAMPLES.rglob(pattern)]
        faults += [f"{page.name}: no sample has the block\n{block}" for block in blocks(page, language)
                   if not any(squeezed(block) in source for source in sources)]
    links = re.findall(r"\]\((?!\w+:)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    return faults + [f"{page.name}: the link {link} is broken" for link in links if not (page.parent / link).exists()]


def run(name: str, command: list[str], folder: Path) -> list[str]:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    print("ok  " if done.returncode == 0 else "FAIL", name, flush=True)
    return [f"{name} ended with {done.returncode}:\n{done.stdout[-1500:]}{done.stderr[-1500:]}"] if done.returncode else []


def run_commands(page: Path) -> list[str]:
    text = "".join(blocks(page, "sh")).replace("\\\n", " ")
    lines = [line for line in text.splitlines() if line.startswith(("geostat ", "python3 make-farm.py", "gdalinfo ", "ogrinfo "))]
    if not lines:
        return []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(SAMPLES / "data", folder, dirs_exist_ok=True)
        script = f'set -ex; geostat() {{ dotnet "{TOOL}" "$@"; }}\n' + "\n".join(lines)
        return run(f"{len(lines)} commands of {page.name}", ["bash", "-c", script], Path(folder))


def run_script(script: Path) -> list[str]:
    return run(script.name, ["dotnet", "fsi", "--warnaserror", str(script), "--quick"], ROOT)


def run_programs() -> list[str]:
    # One at a time, as each checks that the libraries are built.
    return [fault for program in sorted(SAMPLES.glob("*.cs")) for fault in run(program.name, ["dotnet", "run", str(program)], ROOT)]


def main() -> int:
    faults = [fault for page in PAGES for fault in text_faults(page)] + run_programs()
    # A script that declares a module is loaded by the others.
    scripts = [script for script in sorted(SAMPLES.rglob("*.fsx")) if not re.search(r"^module \w+$", script.read_text("utf-8"), re.M)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = [*pool.map(run_script, scripts), *pool.map(run_commands, PAGES)]
    faults += [fault for result in results for fault in result]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
