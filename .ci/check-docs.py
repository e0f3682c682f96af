"""Runs the code in the docs, after pack.py. The tutorials of C#, F# and GIS files are left to check-users.py.

Every F# and C# block must be a stretch of a sample, white space aside, and every sample must run. Every line of an `sh` block that
calls `geostat` is run, page by page, in a folder that holds the sample data. Every relative link must lead somewhere.

A program that follows the last release's manual must keep working, so its samples and commands run too, wherever they differ from today's.
"""
import io
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from checks import ROOT, SAMPLES, TUTORIALS, add_feed, blocks, require, run, shell_lines, tool, version

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
RELEASE = "dd87326"
# As deep as docs, so that its samples find today's libraries.
RELEASED = ROOT / ".released"
MODELS = "tests/Geostat.CSharp.Tests/Fixtures/models"


def squeezed(code: str) -> str:
    return "".join(code.split())


def text_faults(page: Path) -> list[str]:
    faults = []
    for language, pattern in (("fsharp", "*.fsx"), ("csharp", "*.cs")):
        sources = [squeezed(sample.read_text("utf-8")) for sample in SAMPLES.rglob(pattern)]
        faults += [f"{page.name}: no sample has the block\n{block}" for block in blocks(page, language)
                   if page not in TUTORIALS and not any(squeezed(block) in source for source in sources)]
    links = re.findall(r"\]\((?!\w+:)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    return faults + [f"{page.name}: the link {link} is broken" for link in links if not (page.parent / link).exists()]


def commands(page: Path) -> list[str]:
    return [line for line in shell_lines(page) if line.startswith(("geostat ", "python3 make-farm.py", "gdalinfo ", "ogrinfo "))]


def to_run(page: Path) -> list[str]:
    """A released command that today's pages run too is left out, unless a later one may need what it writes."""
    today = {line for own in PAGES for line in commands(own)} if page.is_relative_to(RELEASED) else set()
    return [line for line in commands(page) if line not in today or re.search(r"--save|--out|make-farm", line)]


def run_commands(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(RELEASED / "samples" / "data" if page.is_relative_to(RELEASED) else SAMPLES / "data", folder, dirs_exist_ok=True)
        lines = to_run(page)
        script = f'set -ex; geostat() {{ dotnet "{tool()}" "$@"; }}\n' + "\n".join(lines)
        run(f"{len(lines)} commands of {page.relative_to(ROOT)}", ["bash", "-c", script], Path(folder))


def run_scripts(scripts: list[Path]) -> None:
    """Each is a module of one script, so that the libraries are compiled to machine code once."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "all.fsx").write_text("#load " + " ".join(f'"{script.as_posix()}"' for script in scripts), "utf-8")
        run(", ".join(str(script.relative_to(ROOT)) for script in scripts), ["dotnet", "fsi", "--warnaserror", Path(folder, "all.fsx"), "--quick"], ROOT)


def run_programs(programs: list[Path]) -> None:
    """Each takes the package in place of the project, so that nothing in the checkout is built again. They share one restore."""
    with tempfile.TemporaryDirectory() as folder:
        add_feed(Path(folder))
        copy = Path(folder, "sample.cs")
        for program in programs:
            copy.write_text(re.sub(r"#:project .*", f"#:package Geostat.IO@{version()}", program.read_text("utf-8")), "utf-8")
            run(str(program.relative_to(ROOT)), ["dotnet", "run", copy], ROOT)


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


def main() -> None:
    old_samples, old_pages = released()
    samples = [*sorted(SAMPLES.rglob("*.fsx")), *sorted(SAMPLES.glob("*.cs")), *old_samples]
    faults = [fault for page in PAGES for fault in text_faults(page)] + model_faults()
    require(not faults, "\n".join(faults))
    run_programs([sample for sample in samples if sample.suffix == ".cs"])
    for manual in (SAMPLES, RELEASED):
        if scripts := [sample for sample in samples if sample.suffix == ".fsx" and sample.is_relative_to(manual) and not is_module(sample)]:
            run_scripts(scripts)
    for page in [*PAGES, *old_pages]:
        if commands(page) and page != ROOT / "docs" / "maps.md":
            run_commands(page)


if __name__ == "__main__":
    main()
