using System.Text.Json;
using Geostat.IO.Vectors;
using Geostat.Tables;
using NetTopologySuite.Geometries;
using Parquet;
using Parquet.Schema;

namespace Geostat.IO.Reading;

/// <summary>A Parquet file as a table, and a GeoParquet file as a layer.</summary>
internal static class ParquetTable
{
    private const string Damaged = "it is a Parquet file that is damaged, cut short or encrypted. Write it again.";

    /// <summary>The index that pandas adds when a frame's own has no name.</summary>
    private const string PandasIndex = "__index_level_0__";

    public static Table Read(string path, TableBuilder builder) => With(path, reader => Attributes(reader, builder));

    /// <summary>The features of GeoParquet, or null if the file has no geometry.</summary>
    public static Layer? ReadLayer(string path, TableBuilder builder) => With(path, reader =>
    {
        if (!reader.CustomMetadata.TryGetValue("geo", out var metadata))
        {
            return null;
        }

        using var geo = JsonDocument.Parse(metadata);
        var name = geo.RootElement.GetProperty("primary_column").GetString()!;
        var column = geo.RootElement.GetProperty("columns").GetProperty(name);
        if (column.GetProperty("encoding").GetString() != "WKB")
        {
            throw new BadFileException($"its geometry {Names.Quote(name)} is not well-known binary. Write it again with the encoding WKB.");
        }

        var attributes = Attributes(reader, builder);
        var shapes = new ParquetColumns(reader, attributes.RowCount).Values<ReadOnlyMemory<byte>, Geometry?>(
            reader.Schema.Fields.OfType<DataField>().First(field => field.Name == name), WellKnownBinary.Read, null);
        return new Layer(shapes, attributes, SystemOf(column));
    });

    /// <summary>Parquet.Net has only asynchronous calls, which must not come back to a caller's waiting thread.</summary>
    private static T With<T>(string path, Func<ParquetReader, T> read)
    {
        using var stream = FileErrors.OpenRead(path, 1 << 16);
        return BadFileException.Guard(Damaged, Task.Run(async () =>
        {
            await using var reader = await ParquetReader.CreateAsync(stream);
            ParquetColumns.PrepareHalves(reader);
            return read(reader);
        }).GetAwaiter().GetResult);
    }

    private static Table Attributes(ParquetReader reader, TableBuilder builder)
    {
        var fields = reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray && field.Name != PandasIndex).ToList();
        var rows = reader.RowGroups.Sum(group => group.RowCount);
        TableBuilder.CheckMemory(rows > 0 ? rows : throw new BadFileException("it has no rows. Give a table with some."), fields.Count);
        var columns = new ParquetColumns(reader, (int)rows);
        return new([.. fields.Select((field, index) => columns.Read(field, index, builder)).OfType<Column>()], (int)rows, null, builder.Source);
    }

    /// <summary>With no member, GeoParquet means degrees on WGS 84.</summary>
    private static string? SystemOf(JsonElement column) => !column.TryGetProperty("crs", out var crs) ? Georeference.Wgs84 : crs.ValueKind switch
    {
        JsonValueKind.String => crs.GetString(),
        JsonValueKind.Object => CoordinateSystems.ProjJson.Text(crs),
        _ => null,
    };
}
