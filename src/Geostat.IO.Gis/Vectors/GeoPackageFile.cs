using System.Buffers.Binary;
using Geostat.IO.Reading;
using Microsoft.Data.Sqlite;

namespace Geostat.IO.Vectors;

/// <summary>What reading and writing share of GeoPackage (OGC 12-128), which is an SQLite database.</summary>
internal static class GeoPackageFile
{
    /// <summary>A name as SQL must spell it. Every name of a layer or a field passes through here.</summary>
    public static string Quote(string name) => $"\"{name.Replace("\0", "", StringComparison.Ordinal).Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    /// <summary>Whether a program has changes to the file that it has not yet put into it.</summary>
    public static bool IsBeingEdited(string path) => new FileInfo(path + "-wal") is { Exists: true, Length: > 0 };

    /// <summary>Opens a file without changing it or its folder. No query may take more steps than a file of its size can need.</summary>
    public static SqliteConnection OpenToRead(string path, ReadOnlySpan<byte> start)
    {
        var length = FileErrors.LengthOf(path);
        CheckLength(start, length);
        var address = "file:" + string.Join('/', Path.GetFullPath(path).Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));
        var connection = Open(IsBeingEdited(path) ? address : address + "?immutable=1", SqliteOpenMode.ReadOnly);

        // A layer may be a view, and a view may never end.
        const int stepsInRound = 1000, stepsForEachByte = 100;
        var rounds = (1_000_000 + (stepsForEachByte * length)) / stepsInRound;
        SQLitePCL.raw.sqlite3_progress_handler(connection.Handle, stepsInRound, _ => --rounds < 0 ? 1 : 0, null);
        SQLitePCL.raw.sqlite3_limit(connection.Handle, SQLitePCL.raw.SQLITE_LIMIT_LENGTH, (int)Math.Clamp(length, 1_000_000, int.MaxValue));
        return connection;
    }

    public static SqliteConnection Open(string source, SqliteOpenMode mode)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = source, Mode = mode, Pooling = false, DefaultTimeout = 2 }.ToString());
        connection.Open();
        return connection;
    }

    /// <summary>A command whose values are bound to <c>$0</c>, <c>$1</c> and so on.</summary>
    public static SqliteCommand Command(this SqliteConnection connection, string sql, params object?[] values)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        command.Parameters.AddRange(values.Select((value, index) => new SqliteParameter($"${index}", value ?? DBNull.Value)));
        return command;
    }

    public static List<object[]> Query(this SqliteConnection connection, string sql, params object?[] values)
    {
        using var command = connection.Command(sql, values);
        using var reader = command.ExecuteReader();
        var rows = new List<object[]>();
        while (reader.Read())
        {
            rows.Add(new object[reader.FieldCount]);
            reader.GetValues(rows[^1]);
        }

        return rows;
    }

    private static void CheckLength(ReadOnlySpan<byte> start, long length)
    {
        const int headerBytes = 100, largestPage = 65536;
        var promised = start.Length < headerBytes ? headerBytes
            : (BinaryPrimitives.ReadUInt16BigEndian(start[16..]) is var page and > 1 ? page : largestPage) * (long)BinaryPrimitives.ReadUInt32BigEndian(start[28..]);
        if (promised > length)
        {
            throw new BadFileException($"its header promises {promised:N0} bytes, and it has {length:N0}. Check that it was copied whole.");
        }
    }
}
