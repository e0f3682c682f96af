using Geostat.IO.Reading;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;

namespace Geostat.IO.Vectors;

/// <summary>One layer of a GeoPackage. A row's number is its feature's identifier.</summary>
internal static class GeoPackageReader
{
    public static Layer Read(string path, byte[] start, ShapeKind kind, TableBuilder builder) =>
        BadFileException.Guard("it is a damaged GeoPackage, or another program has locked it. Close it there, or export it again.", () =>
        {
            using var connection = GeoPackageFile.OpenToRead(path, start);
            if (connection.Query("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_contents'") is [])
            {
                throw new BadFileException(ForeignFormats.Vector("an SQLite database without the tables of a GeoPackage", path));
            }

            var layers = Layers(connection);
            var layer = layers is []
                ? throw new BadFileException(connection.Query("SELECT 1 FROM gpkg_contents WHERE data_type <> 'attributes'") is []
                    ? "it has no layer of features. Give a file with points or polygons."
                    : ForeignFormats.Raster("a raster in a GeoPackage", path))
                : Layer.Choose(layers, each => each.Name, each => each.Holds(kind), kind, builder.Options.Layer);
            return Features(connection, layer, builder);
        });

    private static List<Entry> Layers(SqliteConnection connection) => connection.Query("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'") is []
        ? []
        : connection.Query("""
            SELECT g.table_name, g.column_name, g.geometry_type_name, s.organization, s.organization_coordsys_id, s.definition
            FROM gpkg_geometry_columns g LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id ORDER BY g.table_name
            """).ConvertAll(row => new Entry((string)row[0], (string)row[1], ((string)row[2]).ToUpperInvariant(), SystemOf(row[3], row[4], row[5])));

    /// <summary>The code if it is one that we know, and else the definition.</summary>
    private static string? SystemOf(object organization, object code, object definition)
    {
        var (named, text) = ("EPSG".Equals(organization as string, StringComparison.OrdinalIgnoreCase) ? $"EPSG:{code}" : null, definition as string);
        return DeclaredSystem.TryParse(named) is not null || text is null or "" or "undefined" ? named : text;
    }

    private static Layer Features(SqliteConnection connection, Entry layer, TableBuilder builder)
    {
        var key = connection.Query("SELECT name FROM pragma_table_info($0) WHERE pk > 0", layer.Name) is [[string only]] ? only : null;
        using var command = connection.Command($"SELECT * FROM {GeoPackageFile.Quote(layer.Name)}");
        using var reader = command.ExecuteReader();
        var fields = Enumerable.Range(0, reader.FieldCount).Select(index => (Name: reader.GetName(index), Values: new List<object?>())).ToList();
        var geometry = reader.GetOrdinal(layer.Geometry);
        var (shapes, rows, isFlag) = (new List<Geometry?>(), new List<int>(), fields.Select((_, index) => reader.GetDataTypeName(index) == "BOOLEAN").ToArray());
        var identifier = fields.FindIndex(field => field.Name == key);
        while (reader.Read())
        {
            TableBuilder.CheckSize(rows.Count, fields.Count);
            rows.Add(identifier >= 0 && reader[identifier] is long id and >= 0 and <= int.MaxValue ? (int)id : rows.Count + 1);
            shapes.Add(reader[geometry] is byte[] blob ? Shape(blob, rows[^1]) : null);
            for (var index = 0; index < fields.Count; index++)
            {
                var value = index == geometry ? null : reader[index];
                fields[index].Values.Add(isFlag[index] && value is long flag ? flag != 0 : value);
            }
        }

        var attributes = fields.Where((field, index) => index != geometry && index != identifier && !field.Values.Exists(value => value is byte[]));
        return new([.. shapes], Layer.Typed(attributes, [.. rows], builder), layer.System) { Identifiers = identifier < 0 ? null : fields[identifier] };
    }

    /// <summary>A header of 8 bytes is followed by an envelope of 0 to 8 numbers, and then by well-known binary.</summary>
    private static Geometry Shape(byte[] blob, int feature) => BadFileException.Guard(
        () => $"the geometry of feature {feature} is damaged. Correct or remove it.",
        () => WellKnownBinary.Read(blob.AsMemory(8 + (((blob[3] >> 1) & 7) switch { 0 => 0, 1 => 32, 4 => 64, _ => 48 }))));

    private sealed record Entry(string Name, string Geometry, string Type, string? System)
    {
        public bool Holds(ShapeKind kind) =>
            Type is "GEOMETRY" or "GEOMETRYCOLLECTION" or "GEOMCOLLECTION" || (kind == ShapeKind.Points ? Type is "POINT" or "MULTIPOINT" : Type.EndsWith("POLYGON", StringComparison.Ordinal) || Type.EndsWith("SURFACE", StringComparison.Ordinal));
    }
}
