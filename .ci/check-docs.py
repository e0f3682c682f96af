"""Runs the code in the docs, after `dotnet build`.

Every F# and C# block must be a stretch of a sample, white space aside, and every sample must run. Every line of an `sh` block that
calls `geostat`, or makes or reads the GIS tutorial's files, is run, page by page, in a folder that holds the sample data. Every relative link must lead somewhere.

A program that follows the last release's manual must keep working, so its samples and commands run too, wherever they differ from today's.
"""
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "docs" / "samples"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASE = "dd87326"
# As deep as docs, so that its samples find today's libraries.
RELEASED = ROOT / ".released"
MODELS = "tests/Geostat.CSharp.Tests/Fixtures/models"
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


def commands(page: Path) -> list[str]:
    text = "".join(blocks(page, "sh")).replace("\\\n", " ")
    return [line for line in text.splitlines() if line.startswith(("geostat ", "python3 make-farm.py", "gdalinfo ", "ogrinfo "))]


def run_commands(page: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(RELEASED / "samples" / "data" if page.is_relative_to(RELEASED) else SAMPLES / "data", folder, dirs_exist_ok=True)
        script = f'set -ex; geostat() {{ dotnet "{TOOL}" "$@"; }}\n' + "\n".join(commands(page))
        return run(f"{len(commands(page))} commands of {page.relative_to(ROOT)}", ["bash", "-c", script], Path(folder))


def run_script(script: Path) -> list[str]:
    return run(str(script.relative_to(ROOT)), ["dotnet", "fsi", "--warnaserror", str(script), "--quick"], ROOT)


def run_programs(programs: list[Path]) -> list[str]:
    # One at a time, as each checks that the libraries are built.
    return [fault for program in programs for fault in run(str(program.relative_to(ROOT)), ["dotnet", "run", str(program)], ROOT)]


def git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)
    if done.returncode:
        sys.exit(f"The last release, {RELEASE}, is not in this checkout's history. Use a full clone, or run `git fetch --unshallow`.")
    return done.stdout


def is_module(script: Path) -> bool:
    """Such a script is loaded by the others."""
    return script.suffix == ".fsx" and bool(re.search(r"^module \w+$", script.read_text("utf-8"), re.M))


def released() -> tuple[list[Path], list[Path]]:
    """The samples and the pages of the last release that hold something which today's do not."""
    shutil.rmtree(RELEASED, ignore_errors=True)
    zipfile.ZipFile(io.BytesIO(git("archive", "--format=zip", f"{RELEASE}:docs"))).extractall(RELEASED)
    # This stands for the reference to the package, whose assemblies may be others.
    shutil.copy(SAMPLES / "geostat.fsx", RELEASED / "samples")
    samples = sorted(file for file in (RELEASED / "samples").rglob("*") if file.suffix in (".fsx", ".cs"))
    changed = [file for file in samples
               if not (own := ROOT / "docs" / file.relative_to(RELEASED)).is_file() or own.read_bytes() != file.read_bytes()]
    today = {line for page in PAGES for line in commands(page)}
    return samples if any(map(is_module, changed)) else changed, [page for page in sorted(RELEASED.glob("*.md")) if not today.issuperset(commands(page))]


def model_faults() -> list[str]:
    changed = git("diff", "--name-only", "--no-renames", "--diff-filter=MD", RELEASE, "--", MODELS).decode().split()
    return [f"{file} is a released model, which must open as it was written. Restore it: git checkout {RELEASE} -- {file}" for file in changed]


def main() -> int:
    old_samples, old_pages = released()
    samples = [*sorted(SAMPLES.rglob("*.fsx")), *sorted(SAMPLES.glob("*.cs")), *old_samples]
    faults = [fault for page in PAGES for fault in text_faults(page)] + model_faults()
    faults += run_programs([sample for sample in samples if sample.suffix == ".cs"])
    scripts = [sample for sample in samples if sample.suffix == ".fsx" and not is_module(sample)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [*(pool.submit(run_script, script) for script in scripts),
                *(pool.submit(run_commands, page) for page in [*PAGES, *old_pages] if commands(page))]
    faults += [fault for job in jobs for fault in job.result()]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
