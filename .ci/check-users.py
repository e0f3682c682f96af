"""Uses the packages of pack.py as a stranger would, each time in a new folder outside the checkout that has only the sample data."""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from pathlib import Path

from checks import FEED, PACKED, ROOT, SAMPLES, TUTORIALS, add_feed, blocks, require, run, shell_lines, tool, version

README, LIBRARIES = TUTORIALS


def project(folder: Path, template: list[str], package: str, file: str, code: str) -> None:
    run(f"dotnet new {' '.join(template)}", ["dotnet", "new", *template, "--name", "App", "--output", ".", "--no-restore"], folder)
    run(f"add {package}", ["dotnet", "add", "package", package, "--version", version(), "--no-restore"], folder)
    (folder / file).write_text(code, "utf-8")


def script(name: str, code: str, folder: Path, *arguments: Path) -> None:
    pinned = re.sub(r'#r "nuget: (Geostat[\w.]*)"', rf'#r "nuget: \1, {version()}"', code)
    (folder / "script.fsx").write_text(f'#i "nuget: {FEED}"\n{pinned}', "utf-8")
    run(name, ["dotnet", "fsi", "--warnaserror", "script.fsx", *arguments], folder)


def require_files(folder: Path, *names: str) -> None:
    for name in names:
        require((folder / name).is_file() and (folder / name).stat().st_size, f"{name} was not written.")


def readme_csharp(folder: Path) -> None:
    project(folder, ["console"], "Geostat.IO", "Program.cs", "".join(blocks(README, "csharp")))
    run("the README's C#", ["dotnet", "run"], folder)
    require_files(folder, "out/report.html", "out/model.json", "out/map.tif")


def readme_fsharp(folder: Path) -> None:
    project(folder, ["console", "--language", "F#"], "Geostat.FSharp", "Program.fs", "".join(blocks(README, "fsharp")))
    run("the README's F#", ["dotnet", "run"], folder)
    require_files(folder, "out/report.html", "model.json", "out/map.tif")


def tutorial_csharp(folder: Path) -> None:
    project(folder, ["console"], "Geostat.IO", "Program.cs", "\n".join(blocks(LIBRARIES, "csharp")))
    run("the C# tutorial", ["dotnet", "run"], folder)
    require_files(folder, "zinc.tif", "model.json")


def tutorial_fsharp(folder: Path) -> None:
    script("the F# tutorial", "\n".join(blocks(LIBRARIES, "fsharp")), folder)
    require_files(folder, "zinc.json", "zinc.tif", "report/report.html")


def compose(folder: Path) -> None:
    shared = ROOT.parent / "shared"
    program = shared / "acceptance" / "programs" / "compose.fsx"
    if program.is_file():
        script(program.name, '#r "nuget: Geostat.FSharp"\n' + program.read_text("utf-8"), folder, shared / "data" / "awkward" / "farm.csv")


def service(folder: Path) -> None:
    project(folder, ["web"], "Geostat.IO", "Program.cs", (SAMPLES / "service" / "Program.cs").read_text("utf-8"))
    run("build the web service", ["dotnet", "build", "--output", "built"], folder)
    log = folder / "service.log"
    with log.open("w") as output:
        server = subprocess.Popen(["dotnet", "built/App.dll", "--urls", "http://127.0.0.1:0"], cwd=folder, stdout=output)
    try:
        while not (address := re.search(r"http://127\.0\.0\.1:\d+(?=\s)", log.read_text())):
            require(server.poll() is None, f"The service stopped:\n{log.read_text()}")
            time.sleep(0.2)
        client = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        rows = b"".join((folder / "meuse.csv").read_bytes().splitlines(keepends=True)[:61])
        survey = json.load(client.open(f"{address[0]}/surveys?formula=log(zinc)~1", rows, timeout=300))
        for name in ("report.html", "model.json", "map.tif", "predictions.csv"):
            require(len(client.open(f"{address[0]}/surveys/{survey['id']}/{name}").read()) > 1000, f"The service gave no {name}.")
        print("ok   the web service")
    finally:
        server.terminate()


def native(folder: Path) -> None:
    project(folder, ["console"], "Geostat.IO", "Program.cs", (ROOT / ".ci" / "users" / "native.cs").read_text("utf-8"))
    # Native code is compiled for processors without AVX, and wider vectors round differently.
    usual = run("the program on the usual runtime", ["dotnet", "run"], folder, DOTNET_EnableAVX="0")
    # Some dependencies give warnings about trimming, which docs/limits.md explains. Optimizing would only take longer.
    run("publish with Native AOT", ["dotnet", "publish", "-c", "Debug", "-p:PublishAot=true", "-p:NoWarn=IL2104%3BIL3053", "-p:DebugType=none",
                                    "-p:IlcSingleThreaded=true", "-p:StackTraceSupport=false", "-o", "native"], folder)
    compiled = run("the native program", [folder / "native" / "App"], folder)
    require(compiled == usual, f"Under Native AOT the program printed\n{compiled}\nand not\n{usual}")


def installed_tool(folder: Path) -> None:
    """It is the precompiled one, with ProjNET as it came. The portable package, for other platforms, gives the same results."""
    zipfile.ZipFile(FEED / f"Geostat.Cli.any.{version()}.nupkg").extractall(folder / "portable")
    portable = next(folder.glob("portable/tools/*/any"))
    same = {name: (tool().parent / name).read_bytes() == (portable / name).read_bytes() for name in ("Geostat.Core.dll", "ProjNET.dll")}
    require(same == {"Geostat.Core.dll": False, "ProjNET.dll": True}, f"Whether each assembly is as it was built: {same}")
    environment = {"PATH": f"{PACKED / 'tools'}{os.pathsep}{os.environ['PATH']}",
                   "DOTNET_ROOT": os.environ.get("DOTNET_ROOT") or str(Path(shutil.which("dotnet")).resolve().parent)}
    fit = ["fit", "meuse.csv", "--formula", "log(zinc) ~ 1", "--json"]
    require(run("the installed tool", [PACKED / "tools" / "geostat", *fit], folder, **environment)
            == run("the portable tool", ["dotnet", portable / "Geostat.Cli.dll", *fit], folder), "The two tools differ.")
    run("the GIS tutorial", ["bash", "-ec", "\n".join(shell_lines(ROOT / "docs" / "maps.md"))], folder, **environment)
    require_files(folder, "farm/report.html")
    for name in ("carbon.tif", "farm/map.tif"):
        require("UTM zone 33N" in run(name, ["gdalinfo", name], folder), f"{name} has lost its system.")
    for name in ("totals.gpkg", "farm/areas.gpkg"):
        totals = re.findall(r"^  total \(Real\) = [1-9]", run(name, ["ogrinfo", "-al", "-geom=no", name], folder), re.M)
        require(len(totals) == 3, f"{name} has {len(totals)} totals.")


def main() -> None:
    for check in (readme_csharp, readme_fsharp, tutorial_csharp, tutorial_fsharp, compose, service, native, installed_tool):
        if not sys.argv[1:] or check.__name__ in sys.argv:
            with tempfile.TemporaryDirectory() as folder:
                shutil.copytree(SAMPLES / "data", folder, dirs_exist_ok=True)
                add_feed(Path(folder))
                check(Path(folder))


if __name__ == "__main__":
    main()
