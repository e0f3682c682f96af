"""Checks that programs written against a release still work, and that its saved models are still the ones that the tests load.

Run it after `dotnet tool restore` and `dotnet build src/Geostat.Cli`. Name checks to run only those: check.py api promises
"""
import re
import sys
import time
from functools import cache
from pathlib import Path

sys.dont_write_bytecode = True

import outputs
import samples
from releases import HERE, ROOT, TODAY, Release, faults_of, listed, output_of, prepare, run

LIBRARIES = ["Geostat.Core.dll", "Geostat.dll", "Geostat.IO.dll"]
MODELS = Path("tests/Geostat.CSharp.Tests/Fixtures/models")


def check_api(release: Release) -> list[str]:
    """types, members and parameter names, by ApiCompat"""
    runtime = re.findall(r"^Microsoft\.NETCore\.App (\S+) \[(.*)\]", output_of("dotnet", "--list-runtimes"), re.M)[-1]
    framework = Path(runtime[1]) / runtime[0]
    sides = []
    for side, build in (("left", release.build), ("right", TODAY)):
        sides += [f"--{side}", ",".join(str(build / library) for library in LIBRARIES)]
        sides += [f"--{side}-assembly-references", f"{build},{framework}"]
    return faults_of(run("dotnet", "apicompat", *sides, "--enable-rule-cannot-change-parameter-name"))


@cache
def promises(build: Path) -> frozenset[tuple[str, str]]:
    """Pairs of a type, member or option and something that is true of it."""
    lines = output_of("dotnet", "run", HERE / "Promises.cs", "--", build).splitlines()
    return frozenset(tuple(line.split(": ", 1)) for line in lines if ": " in line)


def check_promises(release: Release) -> list[str]:
    """records, unions, modules, defaults, constants, commands and options"""
    released, today = promises(release.build), promises(TODAY)
    lost, added = sorted(released - today), sorted(today - released)
    faults = []
    for subject in sorted({subject for subject, _ in lost}):
        changes = [f"  {tense}: {promise}" for tense, pairs in (("was", lost), ("now", added)) for same, promise in pairs if same == subject]
        faults.append("\n".join([subject, *changes]))
    # F# gives a bare name to the latest declaration in scope, so an addition can change what a user's code means.
    released_names = {promise for _, promise in released if promise.startswith("is in scope as ")}
    for subject, promise in added:
        if promise == "puts its labels in scope":
            faults.append(f"{subject}\n  has fields or cases that can hide a user's or the release's. Make it opaque or RequireQualifiedAccess.")
        elif promise in released_names:
            faults.append(f"{subject}\n  {promise}, which hides a released name. Choose another.")
    return faults


def check_models(release: Release) -> list[str]:
    """the saved models that the tests load, byte for byte"""
    released = sorted((release.tree / MODELS).iterdir())
    return [f"{MODELS / file.name} is missing or changed. Restore it: git checkout {release.commit[:7]} -- {MODELS / file.name}"
            for file in released
            if not (kept := ROOT / MODELS / file.name).is_file() or kept.read_bytes() != file.read_bytes()]


CHECKS = {
    "api": check_api,
    "promises": check_promises,
    "fsharp": samples.check_fsharp,
    "csharp": samples.check_csharp,
    "outputs": outputs.check,
    "models": check_models,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(CHECKS):
        sys.exit(f"There is no check {', '.join(sorted(unknown))}. Use {', '.join(CHECKS)}.")
    if not (TODAY / "Geostat.Cli.dll").exists():
        sys.exit("Today's tool is not built. Run `dotnet build src/Geostat.Cli` first.")
    failed = False
    for release in listed():
        prepare(release)
        for name in names or CHECKS:
            start = time.monotonic()
            faults = CHECKS[name](release)
            verdict = "FAIL" if faults else "ok  "
            print(f"{verdict} {release.version} {name}: {CHECKS[name].__doc__} ({time.monotonic() - start:.0f} s)", *faults, sep="\n", flush=True)
            failed |= bool(faults)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
