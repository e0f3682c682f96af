using Geostat.Tables;

namespace Geostat;

/// <summary>The coordinate system in a saved model's data, which needs format 2.</summary>
internal static class SavedGeoreference
{
    /// <summary>Degrees are taken to be WGS 84, so format 1 holds such a survey.</summary>
    public static bool IsNeeded(Survey survey) =>
        survey.Georeference is { System: not null } place && !(survey.IsLonLat && place is { System: Georeference.Wgs84, Original: null });

    public static void Write(SavedWriter writer, Survey survey)
    {
        if (!IsNeeded(survey))
        {
            return;
        }

        writer.WriteString("coordinateSystem", survey.CoordinateSystem);
        if (survey.Georeference!.Original is { } original)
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
            Original = data.Optional("projectedFrom") is { } from
                ? new(from["x"].Text(), from["y"].Text(), from["coordinateSystem"].Text(), from["lonLat"].Boolean())
                : null,
        };
}
