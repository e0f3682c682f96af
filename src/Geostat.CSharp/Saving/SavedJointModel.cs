namespace Geostat;

/// <summary>The times or the several responses of a saved model.</summary>
internal static class SavedJointModel
{
    public static void WriteModel(SavedWriter writer, FittedModel fit)
    {
        if (fit.Model.Time is not null)
        {
            writer.WriteString("time", fit.Model.Time);
            writer.WriteChoice("spaceTime", fit.SpaceTime ?? fit.Model.SpaceTime);
            writer.WriteString("timeModel", fit.Model.TimeModel?.ToString());
        }

        if (fit.Binding.Chosen is { } chosen)
        {
            writer.WriteString("response", chosen);
        }
    }

    /// <summary>The model with its times. <paramref name="family"/> finds a family by its name.</summary>
    public static SpatialModel ReadModel(SavedValue saved, SpatialModel model, Func<string, Covariance> family) => saved.Optional("time") is not { } time ? model : model with
    {
        Time = time.Text(),
        SpaceTime = saved["spaceTime"].Choice<SpaceTimeForm>(),
        TimeModel = saved.Optional("timeModel") is { } name ? family(name.Text()) : null,
    };

    /// <summary>The binding that predicts the response which was chosen, if one was.</summary>
    public static Binding Restore(SavedValue saved, Binding binding) => saved.Optional("response") is { } name ? binding.For(name.Text()) : binding;
}
