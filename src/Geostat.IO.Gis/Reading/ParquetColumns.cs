using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using Geostat.IO.Vectors;
using Geostat.Tables;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace Geostat.IO.Reading;

/// <summary>Reads the columns of a Parquet file, one row group at a time.</summary>
internal sealed class ParquetColumns(ParquetReader reader, int rowCount)
{
    /// <summary>Stands in a field's identifier for the type that was taken from it.</summary>
    private const int HalfMark = -16;

    /// <summary>Parquet.Net 6.1 refuses a whole file that has 16-bit floats, unless they are given to it as their two bytes.</summary>
    public static void PrepareHalves(ParquetReader reader) =>
        reader.Metadata!.Schema.FindAll(element => element.LogicalType?.FLOAT16 is not null).ForEach(element => (element.LogicalType, element.FieldId) = (null, HalfMark));

    /// <summary>The field as a column, or null if it is of a type that a table does not hold. One that cannot be decoded is refused only on use.</summary>
    public Column? Read(DataField field, int index, TableBuilder builder)
    {
        var name = Layer.FieldName(field.Name, index);
        try
        {
            if (field is not TimeDataField && Numbers(field) is { } numbers)
            {
                NoDataCode.Blank(numbers, NumberText.Parse(builder.Options.NoData?.Trim(), out _));
                return new(name, numbers, null);
            }

            return IsRunLength(field) ? Unread(name, field, "has flags in data pages of version 2, which cannot be read. Write it as whole numbers, or the file with pages of version 1.")
                : Entries(field) is { } entries ? Layer.Typed(name, entries, builder)
                : null;
        }
        catch (Exception failure) when (failure is not (OutOfMemoryException or IOException))
        {
            return Unread(name, field, "is damaged, or has an encoding that cannot be read. Write the file again, with the usual encodings.");
        }
    }

    /// <summary>Every value of a field, converted, with <paramref name="missing"/> for each null.</summary>
    public TResult[] Values<T, TResult>(DataField field, Func<T, TResult> convert, TResult missing)
        where T : struct
    {
        var (values, row) = (new TResult[rowCount], 0);
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            if (group.RowCount == 0)
            {
                continue;
            }

            using var stored = (RawColumnData<T>)group.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
            var present = stored.Values;
            var levels = field.MaxDefinitionLevel > 0 ? stored.DefinitionLevels : [];
            for (int at = 0, next = 0; at < group.RowCount; at++)
            {
                values[row++] = levels.IsEmpty || levels[at] == field.MaxDefinitionLevel ? convert(present[next++]) : missing;
            }
        }

        return values;
    }

    /// <summary>Null if the field is not of numbers, or has whole numbers so large that they can only be identifiers.</summary>
    private double[]? Numbers(DataField field) => Type.GetTypeCode(field.ClrType) switch
    {
        TypeCode.Double => Numbers<double>(field),
        TypeCode.Single => Values<float, double>(field, TypedColumn.Widened, double.NaN),
        TypeCode.Decimal => Values<decimal, double>(field, value => double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture), double.NaN),
        TypeCode.SByte => Numbers<sbyte>(field),
        TypeCode.Byte => Numbers<byte>(field),
        TypeCode.Int16 => Numbers<short>(field),
        TypeCode.UInt16 => Numbers<ushort>(field),
        TypeCode.Int32 => Numbers<int>(field),
        TypeCode.UInt32 => Numbers<uint>(field),
        TypeCode.Int64 => IfExact(Numbers<long>(field)),
        TypeCode.UInt64 => IfExact(Numbers<ulong>(field)),
        _ when field.SchemaElement?.FieldId == HalfMark => Values<ReadOnlyMemory<byte>, double>(field, bytes => (double)BinaryPrimitives.ReadHalfLittleEndian(bytes.Span), double.NaN),
        _ => null,
    };

    /// <summary>Parquet.Net 6.1 misreads flags that are stored as runs.</summary>
    private bool IsRunLength(DataField field) => field.ClrType == typeof(bool) && reader.Metadata!.RowGroups.SelectMany(group => group.Columns)
        .Any(chunk => chunk.MetaData is { NumValues: > 0 } stored && stored.PathInSchema.SequenceEqual([field.Name]) && !stored.Encodings.Contains(Parquet.Meta.Encoding.PLAIN));

    private Column Unread(string name, DataField field, string fault) => field.ClrType.IsPrimitive && field.ClrType != typeof(bool)
        ? new(name, [.. Enumerable.Repeat(double.NaN, rowCount)], null) { Fault = fault }
        : new(name, null, new string?[rowCount]) { Fault = fault };

    private static double[]? IfExact(double[] whole) => Array.Exists(whole, value => Math.Abs(value) >= TypedColumn.LargestExact) ? null : whole;

    private double[] Numbers<T>(DataField field)
        where T : struct, INumber<T> => Values<T, double>(field, double.CreateChecked, double.NaN);

    private object?[]? Entries(DataField field) => field switch
    {
        TimeDataField { Precision: TimeUnitPrecision.Millis } => Values<int, object?>(field, time => TimeOfDay(time * TimeSpan.TicksPerMillisecond), null),
        TimeDataField { Precision: TimeUnitPrecision.Micros } => Values<long, object?>(field, time => TimeOfDay(time * TimeSpan.TicksPerMicrosecond), null),
        TimeDataField => Values<long, object?>(field, time => TimeOfDay(time / TimeSpan.NanosecondsPerTick), null),
        _ when field.ClrType == typeof(ReadOnlyMemory<char>) => Texts(field),
        _ when field.ClrType == typeof(DateTime) => Dates(field),
        _ when field.ClrType == typeof(bool) => Boxed<bool>(field),
        _ when field.ClrType == typeof(Guid) => Boxed<Guid>(field),
        _ when field.ClrType == typeof(long) => Boxed<long>(field),
        _ when field.ClrType == typeof(ulong) => Boxed<ulong>(field),
        _ => null,
    };

    private static string TimeOfDay(long ticks) => new DateTime(ticks).ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    private object?[] Boxed<T>(DataField field)
        where T : struct => Values<T, object?>(field, value => value, null);

    /// <summary>Equal entries share one string.</summary>
    private object?[] Texts(DataField field)
    {
        var known = new Dictionary<string, string>().GetAlternateLookup<ReadOnlySpan<char>>();
        object Shared(ReadOnlyMemory<char> text) => known.TryGetValue(text.Span, out var label) ? label : known[text.Span] = text.ToString();
        return Values<ReadOnlyMemory<char>, object?>(field, Shared, null);
    }

    private object?[] Dates(DataField field)
    {
        var known = new Dictionary<DateTime, string>();
        return Values<DateTime, object?>(field, date => known.TryGetValue(date, out var text) ? text : known[date] = TypedColumn.Text(date), null);
    }
}
