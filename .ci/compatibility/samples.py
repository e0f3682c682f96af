"""Compiles a release's own samples against today's libraries, with warnings as errors, as the programs of its users would be."""
import re
import shutil
import tempfile
from pathlib import Path

from releases import BUILD, TODAY, Release, faults_of, run

PROJECT = f"""<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <Nullable>enable</Nullable>
    <ImplicitUsings>enable</ImplicitUsings>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <RunAnalyzers>false</RunAnalyzers>
    <UseAppHost>false</UseAppHost>
  </PropertyGroup>
  <ItemGroup>
    <Reference Include="{TODAY}/Geostat.Core.dll;{TODAY}/Geostat.dll;{TODAY}/Geostat.IO.dll" Private="false" />
  </ItemGroup>
</Project>
"""


def check_fsharp(release: Release) -> list[str]:
    """the released F# samples"""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(shutil.copytree(release.tree / "docs" / "samples", temporary, dirs_exist_ok=True))
        loads = []
        for script in sorted(folder.rglob("*.fsx")):
            text = script.read_text("utf-8").replace(f"../../{BUILD.as_posix()}", TODAY.as_posix())
            # One run of the compiler loads them all, so each needs a module name of its own.
            if not re.search(r"^module \w+$", text, re.M):
                script = script.with_name(f"Sample_{script.name.replace('-', '_')}")
                loads.append(f'#load "{script.relative_to(folder).as_posix()}"\n')
            script.write_text(text, "utf-8")
        (folder / "all.fsx").write_text("".join(loads), "utf-8")
        return faults_of(run("dotnet", "fsi", "--typecheck-only", "--warnaserror", folder / "all.fsx"))


def check_csharp(release: Release) -> list[str]:
    """the released C# samples"""
    with tempfile.TemporaryDirectory() as temporary:
        folder, projects = Path(temporary), []
        for sample in sorted((release.tree / "docs" / "samples").glob("*.cs")):
            project = folder / sample.stem / f"{sample.stem}.csproj"
            project.parent.mkdir()
            project.write_text(PROJECT, "utf-8")
            project.with_suffix(".cs").write_text(re.sub(r"(?m)^#:.*", "", sample.read_text("utf-8")), "utf-8")
            projects.append(f'<Project Path="{project.relative_to(folder)}" />')
        (folder / "samples.slnx").write_text(f"<Solution>{''.join(projects)}</Solution>", "utf-8")
        return faults_of(run("dotnet", "build", folder / "samples.slnx", "--verbosity", "quiet", "-consoleLoggerParameters:NoSummary"))
