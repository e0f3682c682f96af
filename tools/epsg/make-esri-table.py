#!/usr/bin/env python3
"""Writes the systems that have an ESRI code, which Geostat.IO.Gis embeds, from PROJ's proj.db (Debian: python3-gdal).

The table is gzipped text. A line is a code, a tab, and the system as a .prj file has it.
"""
import gzip
import pathlib

from osgeo import osr

OUTPUT = pathlib.Path(__file__).resolve().parents[2] / "src/Geostat.IO.Gis/CoordinateSystems/esri.tsv.gz"

lines = []
for entry in sorted(osr.GetCRSInfoListFromDatabase("ESRI"), key=lambda entry: int(entry.code)):
    if entry.type in (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED):
        system = osr.SpatialReference()
        system.SetFromUserInput(f"ESRI:{entry.code}")
        if text := system.ExportToWkt(["FORMAT=WKT1_ESRI"]):
            lines.append(f"{entry.code}\t{text}\n")
OUTPUT.write_bytes(gzip.compress("".join(lines).encode(), mtime=0))
print(f"{OUTPUT.name}: {len(lines)} lines, {OUTPUT.stat().st_size} bytes")
