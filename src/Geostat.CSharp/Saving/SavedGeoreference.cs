using Geostat.Tables;

namespace Geostat;

/// <summary>The coordinate system in a saved model's data, and the unit of its coordinates.</summary>
internal static class SavedGeoreference
{
    public static void Write(SavedWriter writer, Survey survey)
    {
        if (survey.Georeference is not { System: not null } place)
        {
            return;
        }

        writer.WriteString("coordinateSystem", place.System);
        writer.WriteString("units", place.Units);
        if (place.Original is { } original)
        {
            writer.WriteStartObject("projectedFrom");
            writer.WriteString("x", original.X);
            writer.WriteString("y", original.Y);
            writer.WriteString("coordinateSystem", original.System);
            writer.WriteBoolean("lonLat", original.IsGeographic);
            writer.WriteEnd();
        }
    }

    public static Georeference? Read(SavedValue data) => data.Optional("coordinateSystem") is not { } system ? null
        : data["coordinates"].Texts() is not [var x, var y, ..] ? throw SavedModelReader.Damaged("it has a coordinate system and only one coordinate")
        : new(x, y, system.Text(), data["lonLat"].Boolean())
        {
            Units = data.Optional("units")?.Text(),
            Original = data.Optional("projectedFrom") is { } from
                ? new(from["x"].Text(), from["y"].Text(), from["coordinateSystem"].Text(), from["lonLat"].Boolean())
                : null,
        };
}
