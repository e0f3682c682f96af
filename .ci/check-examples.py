"""Compiles and runs every <example> in the doc comments of Geostat.Core, after `dotnet build src/Geostat.Cli`.

All of them go into one script. Each is the body of a module of its own, after the sample values of examples-prelude.fsx, and an
error points at its line in the source.
"""
import html
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CORE = ROOT / "src" / "Geostat.Core.fs"
EXAMPLE = re.compile(r"<example>.*?<code[^>]*>(.*?)</code>", re.S)


def modules(source: Path) -> list[str]:
    text = source.read_text("utf-8")
    found = []
    for number, example in enumerate(EXAMPLE.finditer(text)):
        lines = [html.unescape(re.sub(r"^\s*/// ?", "", line)) for line in example[1].split("\n")]
        name = re.sub(r"\W", "_", str(source.relative_to(CORE)))
        first = text.count("\n", 0, example.start(1)) + 1
        found.append(f'module {name}_{number} =\n# {first} "{source.as_posix()}"\n' + "".join(f"    {line}\n" for line in lines))
    return found


def main() -> int:
    examples = [module for source in sorted(CORE.rglob("*.fs")) for module in modules(source)]
    prelude = (ROOT / ".ci" / "examples-prelude.fsx").as_posix()
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "examples.fsx")
        script.write_text("\n".join([f'#load "{prelude}"', "open Geostat.Core", "open Prelude", *examples]), "utf-8")
        done = subprocess.run(["dotnet", "fsi", "--warnaserror", str(script)], cwd=ROOT, stdout=subprocess.DEVNULL, timeout=600)
    passed = bool(examples) and done.returncode == 0
    print("ok  " if passed else "FAIL", len(examples), "examples of Geostat.Core")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
