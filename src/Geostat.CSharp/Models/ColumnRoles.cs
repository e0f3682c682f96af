namespace Geostat;

/// <summary>What a model makes of the columns that its formula does not name, and of its response.</summary>
internal sealed record ColumnRoles
{
    public string? Group { get; init; }

    public IReadOnlyList<string> RandomEffects { get; init; } = [];

    public string? Errors { get; init; }

    public string? Time { get; init; }

    public ResponseKind Kind { get; init; } = new();

    /// <summary>The columns that every observation needs.</summary>
    public IEnumerable<string> Columns => new[] { Group }.Concat(RandomEffects).Concat([Errors, Kind.Trials, Time]).OfType<string>();

    /// <summary>Refuses what cannot go with several responses, as it is not said which of them it is about.</summary>
    public void CheckForSeveral()
    {
        var (cause, remedy) =
            Kind.Family == Family.Binomial ? ("the binomial family", "For successes among trials, name the successes alone, and a column of trials (SpatialModel.Trials).")
            : Kind.Family != Family.Gaussian ? ($"the {SpatialModel.ResponseOf(Kind.Family).Name} family", "Fit each response alone, or take logarithms or square roots.")
            : Kind.IsCensored ? ("limits (SpatialModel.Censored)", "Fit each response alone.")
            : Errors is not null ? ("known errors (SpatialModel.ErrorColumn)", "Fit each response alone.")
            : Time is not null ? ("time (SpatialModel.Time)", "Fit each response alone, or keep the rows of one time.")
            : (null, null);
        if (cause is not null)
        {
            throw new GeostatException($"Several responses cannot go with {cause}. {remedy}");
        }
    }
}
