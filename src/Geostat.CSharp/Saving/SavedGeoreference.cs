using System.Text.Json;
using Geostat.Tables;

namespace Geostat;

/// <summary>The coordinate system in a saved model's data, which needs format 2.</summary>
internal static class SavedGeoreference
{
    /// <summary>Degrees are taken to be WGS 84, so format 1 holds such a survey.</summary>
    public static bool IsNeeded(Survey survey) =>
        survey.Georeference is { System: not null } place && !(survey.IsLonLat && place is { System: Georeference.Wgs84, Original: null });

    public static void Write(Utf8JsonWriter json, Survey survey)
    {
        if (!IsNeeded(survey))
        {
            return;
        }

        json.WriteString("coordinateSystem", survey.CoordinateSystem);
        if (survey.Georeference!.Original is { } original)
        {
            json.WriteStartObject("projectedFrom");
            json.WriteString("x", original.X);
            json.WriteString("y", original.Y);
            json.WriteString("coordinateSystem", original.System);
            json.WriteBoolean("lonLat", original.IsGeographic);
            json.WriteEndObject();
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
