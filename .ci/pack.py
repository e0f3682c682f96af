"""Runs the README's first command, packs what `dotnet build` compiled, and installs the tool from those packages."""
import shutil
import time
import zipfile
from pathlib import Path

from checks import FEED, PACKED, ROOT, add_feed, require, run, shell_lines

LIBRARIES = ["Geostat.Core", "Geostat", "Geostat.IO.Tables", "Geostat.IO.Gis", "Geostat.IO.Plots", "Geostat.IO", "Geostat.FSharp", "Geostat.FsCheck"]


def first_command() -> None:
    command = next(line for line in shell_lines(ROOT / "README.md") if line.startswith("dotnet run"))
    run("the README's first command", ["bash", "-c", command.replace("--out out", f"--out '{PACKED}/out'")], ROOT)
    for name in ("report.html", "model.json", "predictions.csv", "map.tif"):
        require((PACKED / "out" / name).stat().st_size, f"{name} is empty.")


def check_contents(package: str, version: str) -> None:
    names = zipfile.ZipFile(FEED / f"{package}.{version}.nupkg").namelist()
    assembly = "Geostat.Cli" if package.startswith("Geostat.Cli") else package
    require({"README.md", "LICENSE"} <= set(names), f"{package} lacks its README or its licence.")
    require(any(name.endswith(f"/{assembly}.xml") for name in names), f"{package} lacks its doc comments.")
    require(not any(name.endswith(".csv") for name in names), f"{package} holds sample data, which is not ours to package.")


def main() -> None:
    shutil.rmtree(PACKED, ignore_errors=True)
    PACKED.mkdir(parents=True)
    first_command()
    cache = Path(run("the package cache", ["dotnet", "nuget", "locals", "global-packages", "--list"], ROOT).split(": ", 1)[1].strip())
    for earlier in cache.glob("geostat*/0.0.0-check*"):
        shutil.rmtree(earlier)
    # A version of its own, so that no earlier pack can be picked up from a cache.
    version = f"0.0.0-check{int(time.time())}"
    platform = run("the platform", ["dotnet", "msbuild", "src/Geostat.Cli", "-getProperty:NETCoreSdkPortableRuntimeIdentifier"], ROOT).strip()
    run("pack", ["dotnet", "pack", "-c", "Debug", "-o", FEED, f"-p:PackageVersion={version}", f"-p:PrecompiledFor={platform}"], ROOT)
    for package in [*LIBRARIES, f"Geostat.Cli.{platform}", "Geostat.Cli.any"]:
        check_contents(package, version)
    add_feed(PACKED)
    run("install the tool", ["dotnet", "tool", "install", "Geostat.Cli", "--version", version, "--tool-path", "tools"], PACKED)
    (PACKED / "version.txt").write_text(version)
    (PACKED / "tool.txt").write_text(str(next((PACKED / "tools").rglob("Geostat.Cli.dll"))))


if __name__ == "__main__":
    main()
