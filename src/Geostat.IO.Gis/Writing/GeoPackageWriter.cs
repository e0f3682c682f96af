using Geostat.IO.Reading;
using Geostat.IO.Vectors;
using Geostat.Tables;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using static Geostat.IO.Vectors.GeoPackageFile;

namespace Geostat.IO.Writing;

/// <summary>A GeoPackage (version 1.2) with one layer, which has the file's name.</summary>
internal static class GeoPackageWriter
{
    private const int UnknownSystem = -1, SystemWithoutCode = 100_000;

    /// <summary>The tables that every GeoPackage has.</summary>
    private const string Schema = """
        PRAGMA application_id = 1196444487; PRAGMA user_version = 10200; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
        CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
          organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
        CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
          last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')), min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
          srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
        CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
          geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
          PRIMARY KEY (table_name, column_name));
        INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
          ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
        """;

    /// <summary>Refuses to replace a GeoPackage that has other layers, which would be lost.</summary>
    public static void EnsureReplaceable(string path)
    {
        var start = FileErrors.Start(path, ForeignFormats.SampledBytes);
        if (!GisFormats.IsGeoPackage(start))
        {
            return;
        }

        var others = new List<string>();
        try
        {
            using var earlier = OpenToRead(path, start);
            others.AddRange(earlier.Query("SELECT table_name FROM gpkg_contents WHERE table_name <> $0", LayerName(path)).Select(row => Names.Quote($"{row[0]}")));
        }
        catch (Exception failure) when (failure is SqliteException or BadFileException)
        {
            // A damaged file has nothing to lose.
        }

        if (others.Count > 0 || IsBeingEdited(path))
        {
            throw new GeostatException(GeostatErrorKind.File, $"Cannot write {path}: " + (others.Count > 0
                ? $"its other layers would be lost ({Names.List(others, others.Count, 5)}). Choose another name."
                : "another program is changing it. Close it there, or choose another name."));
        }
    }

    public static void Write(string path, Features features, CancellationToken cancellationToken) => AtomicFile.WriteByPath(path, temporary =>
    {
        try
        {
            using var connection = Open(temporary, SqliteOpenMode.ReadWrite);
            connection.Query(Schema);
            using var transaction = connection.BeginTransaction();
            WriteLayer(connection, LayerName(path), features);
            transaction.Commit();
        }
        catch (SqliteException failure)
        {
            throw new IOException(failure.Message, failure);
        }
    }, cancellationToken);

    /// <summary>SQLite and GeoPackage keep some names for themselves.</summary>
    private static string LayerName(string path) => Path.GetFileNameWithoutExtension(path) is var name
        && (name == "" || name.StartsWith("gpkg", StringComparison.OrdinalIgnoreCase) || name.StartsWith("sqlite_", StringComparison.OrdinalIgnoreCase))
        ? $"layer_{name}"
        : name;

    private static void WriteLayer(SqliteConnection connection, string layer, Features features)
    {
        const int mostColumns = 2000;
        var taken = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        string Unique(string name) => taken.Add(name) ? name : Unique(name + "_");
        var fields = features.Fields.Select(field => $", {Quote(Unique(field.Name))} {(field.Text is not null ? "TEXT" : features.IsWhole(field) ? "INTEGER" : "REAL")}").ToList();
        var (key, geometry, system, box) = (Unique("fid"), Unique("geom"), AddSystems(connection, features.System), new Envelope());
        connection.Query(fields.Count + 2 <= mostColumns
            ? $"CREATE TABLE {Quote(layer)} ({Quote(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {Quote(geometry)} {features.Type}{string.Concat(fields)})"
            : throw new GeostatException($"A GeoPackage holds at most {mostColumns - 2} attributes. Write a .csv file instead."));
        var values = string.Join(", ", Enumerable.Range(0, fields.Count + 1).Select(index => $"${index}"));
        using var insert = connection.Command($"INSERT INTO {Quote(layer)} VALUES (NULL, {values})", new object?[fields.Count + 1]);
        var encoder = new GeoPackageGeoWriter { HandleOrdinates = features.HasHeights ? Ordinates.XYZ : Ordinates.XY };
        foreach (var (columns, count, shapeAt) in features.Batches)
        {
            for (var row = 0; row < count; row++)
            {
                var shape = shapeAt(row);
                shape.SRID = system;
                box.ExpandToInclude(shape.EnvelopeInternal);
                insert.Parameters[0].Value = shape.IsEmpty ? DBNull.Value : encoder.Write(shape);
                for (var index = 0; index < columns.Length; index++)
                {
                    insert.Parameters[index + 1].Value = columns[index].IsMissing(row) ? DBNull.Value : columns[index].Text?[row] ?? (object)columns[index].Numbers![row];
                }

                insert.ExecuteNonQuery();
            }
        }

        // The date is fixed, so that the same input gives the same file.
        object?[] extent = box.IsNull ? new object?[4] : [box.MinX, box.MinY, box.MaxX, box.MaxY];
        connection.Query("INSERT INTO gpkg_contents VALUES ($0, 'features', $0, '', '2000-01-01T00:00:00.000Z', $2, $3, $4, $5, $1)", [layer, system, .. extent]);
        connection.Query("INSERT INTO gpkg_geometry_columns VALUES ($0, $1, $2, $3, $4, 0)", layer, geometry, features.Type, system, features.HasHeights ? 1 : 0);
    }

    /// <summary>Lists WGS 84, as the standard requires, and the layer's system. Returns the identifier of the layer's.</summary>
    private static int AddSystems(SqliteConnection connection, CoordinateSystem? own)
    {
        foreach (var system in new[] { CoordinateSystem.Wgs84, own }.OfType<CoordinateSystem>())
        {
            connection.Query(
                "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES ($0, $1, $2, $1, $3, NULL)",
                system.Name, system.Epsg ?? SystemWithoutCode, system.Epsg is null ? "NONE" : "EPSG", system.HasWkt ? system.ToWkt() : "undefined");
        }

        return own is null ? UnknownSystem : own.Epsg ?? SystemWithoutCode;
    }
}
