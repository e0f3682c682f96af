#!/usr/bin/env python3
"""Writes the table of coordinate systems that Geostat.IO.Gis embeds, from the EPSG dataset (IOGP) in PROJ's proj.db.

Usage: make-table.py [PROJ.DB]      (Debian: proj-data)

The table is gzipped text with a tab between fields. Angles are in degrees and lengths in metres. The first field says what a line is:
  V  version of the dataset
  D  datum: code, name, ESRI name, frame, ellipsoid, semi-major axis, inverse flattening, meridian, its longitude, other names
  G  geographic system: code, name, ESRI name, datum, unit, its size
  P  projected system: code, name, ESRI name, geographic system, unit, its size, method, then the parameters of SLOTS
  C  compound system: code, code of its horizontal part
  X  system without a horizontal part: code, name, kind
  S  shift: source frame, target frame, accuracy, west, south, east, north, translations, rotations (position vector, seconds), ppm
A frame is the code of the datum, or of its twin that counts longitude from Greenwich. Of equal systems, the preferred one comes first.
"""
import gzip
import math
import pathlib
import sqlite3
import sys

OUTPUT = pathlib.Path(__file__).resolve().parents[2] / "src/Geostat.IO.Gis/CoordinateSystems/epsg.tsv.gz"
WGS84, WORLD = 6326, 1262
WORST_ACCURACY = 10
SECOND = math.radians(1 / 3600)

# EPSG's parameters in the order of the enumeration `Parameter`.
SLOTS = [(8801, 8811, 8821), (8802, 8812, 8822, 8833), (8823, 8832, 8818), (8824,), (8805, 8815, 8819), (8813, 1036), (8814,),
         (8806, 8816, 8826), (8807, 8817, 8827)]

# Satellite-era frames that the dataset links to WGS 84 only by time-dependent shifts or not at all. They are taken to coincide
# with it, with the accuracy that the dataset gives to the same step from NAD83.
NEAR_WGS84 = ("International Terrestrial Reference Frame 20%", "IGS%", "IGb%", "China 2000", "North American Datum of 1983 (CSRS%", "NAD83 (%",
              "%SIRGAS%", "Geodetic Datum of Malaysia 2000", "Sistem Referensi Geospasial Indonesia 2013")
NEAR_ACCURACY = 4

# ITRF2005 fails the comparison with PROJ in SweepTests, so it gets no shift.
DISAGREEING = {6896}

db = sqlite3.connect(f"file:{sys.argv[1] if len(sys.argv) > 1 else '/usr/share/proj/proj.db'}?mode=ro", uri=True)
db.row_factory = sqlite3.Row


def epsg(table, rest=""):
    return db.execute(f"select * from {table} where auth_name = 'EPSG' {rest}").fetchall()


def by_code(table):
    return {row["code"]: row for row in epsg(table)}


units, ellipsoids, meridians = by_code("unit_of_measure"), by_code("ellipsoid"), by_code("prime_meridian")
geodetic, conversions, extents = by_code("geodetic_crs"), by_code("conversion"), by_code("extent")
aliases, axes = {}, {}
for alias in epsg("alias_name"):
    aliases.setdefault((alias["table_name"], alias["code"]), []).append(alias)
for axis in epsg("axis", "order by coordinate_system_order"):
    axes.setdefault(axis["coordinate_system_code"], []).append(axis)


def esri_names(table, code):
    return [alias["alt_name"] for alias in aliases.get((table, code), []) if alias["source"] == "ESRI"]


def esri_name(table, code):
    return next(iter(esri_names(table, code)), "")


def measure(value, code):
    """The value in degrees, in metres or as a ratio. Unit 9110 packs degrees, minutes and seconds as D.MMSSsss."""
    if code == 9110:
        degrees, digits = f"{abs(value):.12f}".split(".")
        return math.copysign(int(degrees) + int(digits[:2]) / 60 + float(f"{digits[2:4]}.{digits[4:]}") / 3600, value)
    factor = units[code]["conv_factor"] or math.radians(1)
    return value * (float(f"{math.degrees(factor):.13g}") if units[code]["type"] == "angle" else factor)


def unit_of(system):
    code = axes[system["coordinate_system_code"]][0]["uom_code"]
    size = measure(1, code)
    return "degree" if size == 1 and units[code]["type"] == "angle" else units[code]["name"], size


def frames():
    """A twin has the same name without the meridian in brackets, or is reached by turning through the meridian's longitude."""
    greenwich = {datum["name"]: code for code, datum in datums.items() if datum["prime_meridian_code"] == 8901}
    twins = {}
    for turn in epsg("other_transformation", "and method_code = 9601 and deprecated = 0 order by code desc"):
        source, target = (geodetic[turn[end]]["datum_code"] for end in ("source_crs_code", "target_crs_code"))
        twins[source] = target
    return {code: code if datum["prime_meridian_code"] == 8901 else twins.get(code) or greenwich.get(datum["name"].split(" (")[0], code)
            for code, datum in datums.items()}


def datum_lines():
    for code, datum in sorted(datums.items(), key=lambda item: (item[1]["deprecated"], item[0])):
        ellipsoid, meridian = ellipsoids[datum["ellipsoid_code"]], meridians[datum["prime_meridian_code"]]
        a, b = ellipsoid["semi_major_axis"], ellipsoid["semi_minor_axis"]
        flattening = ellipsoid["inv_flattening"] or (0 if a == b else a / (a - b))
        yield ("D", code, datum["name"].removesuffix(" ensemble"), esri_name("geodetic_datum", code), frame[code], ellipsoid["name"],
               measure(a, ellipsoid["uom_code"]), flattening, meridian["name"], measure(meridian["longitude"], meridian["uom_code"]),
               "|".join(alias["alt_name"] for alias in aliases.get(("geodetic_datum", code), [])))


def preference(system):
    own = axes[system["coordinate_system_code"]]
    is_projected = "conversion_code" in system.keys()
    return system["deprecated"], len(own), (own[0]["orientation"] == "north") == is_projected, system["code"]


def system_lines():
    for system in sorted(geodetic.values(), key=preference):
        if system["type"].startswith("geographic"):
            yield "G", system["code"], system["name"], esri_name("geodetic_crs", system["code"]), system["datum_code"], *unit_of(system)
        else:
            yield "X", system["code"], system["name"], "geocentric"
    for system in sorted(epsg("projected_crs"), key=preference):
        conversion = conversions[system["conversion_code"]]
        given = {conversion[f"param{i}_code"]: measure(conversion[f"param{i}_value"], conversion[f"param{i}_uom_code"])
                 for i in range(1, 8) if conversion[f"param{i}_code"]}
        method = conversion["method_name"]
        runs_west = any(axis["orientation"] == "west" for axis in axes[system["coordinate_system_code"]])
        if runs_west and "Orientated" not in method:
            method += " (special case)"
        yield ("P", system["code"], system["name"], esri_name("projected_crs", system["code"]), system["geodetic_crs_code"],
               *unit_of(system), method, *(next((given[code] for code in slot if code in given), "") for slot in SLOTS))
    for system in epsg("compound_crs", "order by code"):
        yield "C", system["code"], system["horiz_crs_code"]
    for system in epsg("vertical_crs", "order by code"):
        yield "X", system["code"], system["name"], "vertical"


def helmert(shift):
    """The seven parameters in the position vector convention, about the centre of the Earth."""
    move = [measure(shift[name], shift["translation_uom_code"]) for name in ("tx", "ty", "tz")]
    if shift["rx"] is None:
        return [*move, 0, 0, 0, 0]
    sign = -1 if shift["method_code"] in (9607, 9636) else 1
    turn = [sign * 3600 * measure(shift[name], shift["rotation_uom_code"]) for name in ("rx", "ry", "rz")]
    scale = measure(shift["scale_difference"], shift["scale_difference_uom_code"])
    if shift["px"] is not None:
        pivot = [measure(shift[name], shift["pivot_uom_code"]) for name in ("px", "py", "pz")]
        for i in range(3):
            j, k = (i + 1) % 3, (i + 2) % 3
            move[i] += pivot[i] - (1 + scale) * (pivot[i] + SECOND * (turn[j] * pivot[k] - turn[k] * pivot[j]))
    return [round(value, 8) for value in (*move, *turn, scale * 1e6)]


def published_shifts():
    replaced = {row[0] for row in db.execute(
        "select superseded_code from supersession where superseded_auth_name = 'EPSG' and same_source_target_crs"
        " and superseded_table_name = 'helmert_transformation' and replacement_table_name = 'helmert_transformation'")}
    areas = {row["object_code"]: extents[row["extent_code"]] for row in db.execute(
        "select * from usage where object_table_name = 'helmert_transformation' and object_auth_name = 'EPSG' and extent_auth_name = 'EPSG'")}
    for shift in epsg("helmert_transformation", "and deprecated = 0 and method_code in (9603, 9606, 9607, 9636, 1063) order by code desc"):
        if shift["code"] not in replaced and shift["accuracy"] is not None and shift["accuracy"] <= WORST_ACCURACY:
            source, target = (frame[geodetic[shift[end]]["datum_code"]] for end in ("source_crs_code", "target_crs_code"))
            yield source, target, shift["accuracy"], areas[shift["code"]], helmert(shift)


def shift_lines():
    shifts = list(published_shifts())
    linked = {source for source, target, *_ in shifts if target == WGS84} | {WGS84}
    ensemble = "select member_code from geodetic_datum_ensemble_member where ensemble_code in (6326, 6258)"
    named = " or ".join(f"name like '{pattern}'" for pattern in NEAR_WGS84)
    for datum in epsg("geodetic_datum", f"and ({named} or code in ({ensemble})) order by code"):
        if datum["code"] not in linked | DISAGREEING:
            shifts.append((datum["code"], WGS84, NEAR_ACCURACY, extents[WORLD], [0] * 7))

    # A datum with no shift to WGS 84 may have one to a modern datum, such as ETRS89, that coincides with it.
    linked = {source for source, target, *_ in shifts if target == WGS84} | {WGS84}
    modern = {source: accuracy for source, target, accuracy, _, values in shifts if target == WGS84 and not any(values) and accuracy <= 4}
    shifts += [(source, WGS84, accuracy + modern[target], area, values) for source, target, accuracy, area, values in shifts
               if source not in linked and target in modern and accuracy + modern[target] <= WORST_ACCURACY]

    def box(area):
        return [area[side] for side in ("west_lon", "south_lat", "east_lon", "north_lat")]

    def rank(shift):
        """As in PROJ, a shift for the sea comes last, because its box takes in land that it was not made for."""
        source, target, accuracy, area, values = shift
        west, south, east, north = box(area)
        size = ((east - west) % 360 or 360) * (math.sin(math.radians(north)) - math.sin(math.radians(south)))
        return source, target, "- offshore" in area["name"], accuracy, -size, any(values)

    for source, target, accuracy, area, values in sorted(shifts, key=rank):
        yield "S", source, target, accuracy, *box(area), *values


datums = by_code("geodetic_datum")
frame = frames()
version = db.execute("select value from metadata where key = 'EPSG.VERSION'").fetchone()[0]
lines = [("V", version.lstrip("v")), *datum_lines(), *system_lines(), *shift_lines()]
text = "".join("\t".join(f"{field + 0:.15g}" if isinstance(field, float) else str(field) for field in line) + "\n" for line in lines)
OUTPUT.write_bytes(gzip.compress(text.encode(), mtime=0))
print(f"{OUTPUT.name}: {len(lines)} lines, {OUTPUT.stat().st_size} bytes")
