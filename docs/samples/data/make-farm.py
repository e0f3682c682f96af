"""Makes the simulated farm of the GIS tutorial in the current folder. Needs Python 3 and GDAL's programs (Debian: gdal-bin).

samples.shp has 150 soil cores in longitude and latitude, elevation.tif has 10 m cells in UTM zone 33N, and fields.gpkg has three
fields in Web Mercator. The carbon stock, in kg/m², falls with elevation, and has a smooth surface and noise on the log scale.
"""
import math
import random
import subprocess
import tempfile
from pathlib import Path

WEST, SOUTH, SIDE, CELLS = 500_000, 4_500_000, 10, 100
FIELDS = {
    "001,Pond field": [[(50, 50), (480, 50), (480, 600), (50, 600)], [(200, 250), (200, 350), (320, 350), (320, 250)]],
    "002,Long acre": [[(520, 50), (950, 80), (900, 930), (520, 600)]],
    "003,Top meadow": [[(50, 640), (500, 640), (850, 950), (80, 950)]],
}

random.seed(1)
WAVES = [(random.gauss(0, 1 / 120), random.gauss(0, 1 / 120), random.uniform(0, math.tau)) for _ in range(50)]


def elevation(x: float, y: float) -> float:
    return 120 + 0.02 * y + 6 * math.sin(x / 90) * math.cos(y / 140)


def carbon(x: float, y: float) -> float:
    surface = 0.03 * sum(math.cos(a * x + b * y + phase) for a, b, phase in WAVES)
    return math.exp(1.8 - 0.03 * (elevation(x, y) - 130) + surface + random.gauss(0, 0.05))


def polygon(rings: list[list[tuple[int, int]]]) -> str:
    return "POLYGON (" + ",".join("(" + ",".join(f"{WEST + x} {SOUTH + y}" for x, y in [*ring, ring[0]]) + ")" for ring in rings) + ")"


with tempfile.TemporaryDirectory() as folder:
    def convert(name: str, lines: list[str], command: str) -> None:
        source = Path(folder, name)
        source.write_text("\n".join(lines) + "\n")
        subprocess.run([str(source) if word == "SOURCE" else word for word in command.split()], check=True)

    centres = [(k + 0.5) * SIDE for k in range(CELLS)]
    header = [f"ncols {CELLS}", f"nrows {CELLS}", f"xllcorner {WEST}", f"yllcorner {SOUTH}", f"cellsize {SIDE}"]
    convert("elevation.asc", header + [" ".join(f"{elevation(x, y):.2f}" for x in centres) for y in reversed(centres)],
            "gdal_translate -q -a_srs EPSG:32633 -co COMPRESS=DEFLATE -co PREDICTOR=3 SOURCE elevation.tif")

    sites = [(random.uniform(20, 980), random.uniform(20, 980)) for _ in range(150)]
    convert("samples.csv", ["WKT,carbon"] + [f"POINT ({WEST + x:.1f} {SOUTH + y:.1f}),{carbon(x, y):.2f}" for x, y in sites],
            "ogr2ogr -overwrite -oo AUTODETECT_TYPE=YES -oo KEEP_GEOM_COLUMNS=NO -s_srs EPSG:32633 -t_srs EPSG:4326 samples.shp SOURCE")

    convert("fields.csv", ["WKT,code,name"] + [f'"{polygon(rings)}",{label}' for label, rings in FIELDS.items()],
            "ogr2ogr -overwrite -oo KEEP_GEOM_COLUMNS=NO -nlt POLYGON -s_srs EPSG:32633 -t_srs EPSG:3857 fields.gpkg SOURCE")
