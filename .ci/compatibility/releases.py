"""The released commits, each unpacked from the git history and built once into the ignored folder .released."""
import io
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path("src/Geostat.Cli/bin/Debug/net10.0")
TODAY = ROOT / BUILD


@dataclass(frozen=True)
class Release:
    version: str
    commit: str

    @property
    def tree(self) -> Path:
        return ROOT / ".released" / self.commit

    @property
    def build(self) -> Path:
        """The folder with the release's tool and libraries."""
        return self.tree / "built"


def run(*command: object, folder: Path = ROOT) -> subprocess.CompletedProcess:
    return subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, encoding="utf-8", errors="replace")


def faults_of(done: subprocess.CompletedProcess) -> list[str]:
    return [(done.stdout + done.stderr).strip() or f"{done.args} ended with {done.returncode}"] if done.returncode else []


def output_of(*command: object, folder: Path = ROOT) -> str:
    """What a command prints, where nothing can be checked unless it succeeds."""
    done = run(*command, folder=folder)
    if done.returncode:
        sys.exit(f"{' '.join(done.args)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def listed() -> list[Release]:
    lines = (HERE / "releases.txt").read_text("utf-8").splitlines()
    return [Release(*line.split()) for line in lines if line.strip() and not line.startswith("#")]


def prepare(release: Release) -> None:
    if release.build.exists():
        return
    archive = subprocess.run(["git", "archive", "--format=zip", release.commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"Release {release.version} is built from commit {release.commit}, which is not in this checkout's history. "
                 "Run `git fetch --unshallow` in a shallow clone, or use a full clone in place of a source archive.")
    print(f"Building release {release.version} into {release.tree.relative_to(ROOT)}, once.", flush=True)
    shutil.rmtree(release.tree, ignore_errors=True)
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(release.tree)
    # A later SDK may have new warnings, which a release cannot mend.
    output_of("dotnet", "build", "src/Geostat.Cli", "-p:TreatWarningsAsErrors=false", "-p:RunAnalyzers=false", folder=release.tree)
    # Renamed last, so that an interrupted build is started again.
    (release.tree / BUILD).rename(release.build)
