#!/usr/bin/python3
"""Prints what GDAL and PROJ make of the EPSG systems, a line of JSON each, for SweepTests.

Usage: make-reference.py STRIDE, which takes one system in so many.      (Debian: python3-gdal)
"""
import json
import math
import sys

from osgeo import gdal, osr

gdal.PushErrorHandler("CPLQuietErrorHandler")
gdal.SetConfigOption("OSR_USE_NON_DEPRECATED", "NO")
options = osr.CoordinateTransformationOptions()
options.SetBallparkAllowed(False)


def system_of(code):
    system = osr.SpatialReference()
    system.ImportFromEPSG(code)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def transformed(source, target, points):
    transform = osr.CreateCoordinateTransformation(source, target, options)
    found = [point[:2] for point in transform.TransformPoints(points)] if transform else []
    return found if all(math.isfinite(x + y) for x, y in found) else []


def texts(system):
    formats = ("WKT1_GDAL", "WKT1_ESRI", "WKT2_2019")
    return [system.ExportToWkt([f"FORMAT={name}"]) for name in formats]


wgs84 = system_of(4326)
for entry in osr.GetCRSInfoListFromDatabase("EPSG")[::int(sys.argv[1])]:
    if entry.type not in (osr.OSR_CRS_TYPE_PROJECTED, osr.OSR_CRS_TYPE_GEOGRAPHIC_2D) or not entry.bbox_valid:
        continue
    system = system_of(int(entry.code))
    width, height = (entry.east_lon_degree - entry.west_lon_degree) % 360 or 360, entry.north_lat_degree - entry.south_lat_degree

    # The centre of the area of use, and four points near its corners.
    places = [((entry.west_lon_degree + across * width + 180) % 360 - 180, entry.south_lat_degree + up * height)
              for across, up in ((0.5, 0.5), (0.02, 0.02), (0.02, 0.98), (0.98, 0.02), (0.98, 0.98))]
    line = {"Code": int(entry.code), "Deprecated": bool(entry.deprecated), "Texts": texts(system)}
    if system.IsProjected():
        base = system_of(json.loads(system.ExportToPROJJSON())["base_crs"]["id"]["code"])
        meridian, unit = float(base.GetAttrValue("PRIMEM", 1) or 0), math.degrees(base.GetAngularUnits())
        places = [((longitude - meridian) / unit, latitude / unit) for longitude, latitude in places]
    else:
        base, places = wgs84, places[:1]
    print(json.dumps({**line, "Source": int(base.GetAuthorityCode(None)), "From": places, "To": transformed(base, system, places)}))
