using System.Buffers.Binary;
using Geostat.IO.Reading;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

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
                throw new BadFileException(ForeignFormats.Vector("an SQLite database without the tables of a GeoPackage", builder.Source));
            }

            var layers = Layers(connection);
            var layer = layers is []
                ? throw new BadFileException($"it has no layer of features. If it holds a raster, convert it with 'gdal_translate {builder.Source} out.tif'.")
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
        var (geometry, parser) = (reader.GetOrdinal(layer.Geometry), new GeoPackageGeoReader());
        var (shapes, rows, isFlag) = (new List<Geometry?>(), new List<int>(), fields.Select((_, index) => reader.GetDataTypeName(index) == "BOOLEAN").ToArray());
        var identifier = fields.FindIndex(field => field.Name == key);
        while (reader.Read())
        {
            TableBuilder.CheckSize(rows.Count, fields.Count);
            rows.Add(identifier >= 0 && reader[identifier] is long id and >= 0 and <= int.MaxValue ? (int)id : rows.Count + 1);
            shapes.Add(reader[geometry] is byte[] blob ? Shape(parser, blob, rows[^1], builder.Source) : null);
            for (var index = 0; index < fields.Count; index++)
            {
                var value = index == geometry ? null : reader[index];
                fields[index].Values.Add(isFlag[index] && value is long flag ? flag != 0 : value);
            }
        }

        var attributes = fields.Where((field, index) => index != geometry && index != identifier && !field.Values.Exists(value => value is byte[]));
        return new([.. shapes], Layer.Typed(attributes, [.. rows], builder), layer.System);
    }

    private static Geometry? Shape(GeoPackageGeoReader parser, byte[] blob, int feature, string file) =>
        BadFileException.Guard(() => $"the geometry of feature {feature} is damaged. Correct or remove it.", () =>
        {
            // The header is followed by an envelope of 0 to 8 numbers, and then by well-known binary: a byte order and a type.
            var binary = blob.AsSpan(8 + (((blob[3] >> 1) & 7) switch { 0 => 0, 1 => 32, 4 => 64, _ => 48 }));
            var type = (binary[0] == 0 ? BinaryPrimitives.ReadUInt32BigEndian(binary[1..]) : BinaryPrimitives.ReadUInt32LittleEndian(binary[1..])) & 0xFFFF;
            return type % 1000 <= (int)OgcGeometryType.MultiPolygon
                ? parser.Read(blob)
                : throw new BadFileException(
                    $"feature {feature} is a curve or a collection. Convert it with 'ogr2ogr -nlt CONVERT_TO_LINEAR -explodecollections out.gpkg {file}'.");
        });

    private sealed record Entry(string Name, string Geometry, string Type, string? System)
    {
        public bool Holds(ShapeKind kind) =>
            Type == "GEOMETRY" || (kind == ShapeKind.Points ? Type is "POINT" or "MULTIPOINT" : Type.EndsWith("POLYGON", StringComparison.Ordinal) || Type == "MULTISURFACE");
    }
}
