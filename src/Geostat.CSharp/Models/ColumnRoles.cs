namespace Geostat;

/// <summary>What a model makes of the columns that its formula does not name, and of its response.</summary>
internal sealed record ColumnRoles
{
    public string? Group { get; init; }

    public IReadOnlyList<string> RandomEffects { get; init; } = [];

    /// <summary>The factors of random slopes.</summary>
    public IReadOnlyList<string> SlopeFactors { get; init; } = [];

    /// <summary>The factors that a target may go without.</summary>
    public IEnumerable<string> RandomFactors => RandomEffects.Union(SlopeFactors);

    public IReadOnlyList<string> Covariates { get; init; } = [];

    public IReadOnlyList<string> Vary { get; init; } = [];

    /// <summary>The covariates and factors that surfaces are over.</summary>
    public IReadOnlyList<string> Inputs { get; init; } = [];

    public string? Errors { get; init; }

    /// <summary>The lengths of the samples.</summary>
    public string? Length { get; init; }

    public string? Time { get; init; }

    public ResponseKind Kind { get; init; } = new();

    /// <summary>The family of each of several responses. It is empty if they all have that of <see cref="Kind"/>.</summary>
    public IReadOnlyList<Family> Families { get; init; } = [];

    /// <summary>The same for <see cref="Errors"/>, with null for a response that has none.</summary>
    public IReadOnlyList<string?> ErrorsOfEach { get; init; } = [];

    /// <summary>The columns that the observations of every response need.</summary>
    public IEnumerable<string> SharedColumns => new[] { Group }.Concat(RandomFactors).Concat(Inputs).Append(Time).Append(Length).OfType<string>();

    /// <summary>The columns that any observation needs.</summary>
    public IEnumerable<string> Columns => SharedColumns.Concat(ErrorsOfEach.Concat([Errors, Kind.Trials]).OfType<string>());

    /// <summary>Whether any response has a link.</summary>
    public bool HasLink => Families.DefaultIfEmpty(Kind.Family).Any(family => family != Family.Gaussian);

    /// <summary>The roles for one of so many responses. What only some families can have goes to those, if there are any.</summary>
    public ColumnRoles For(int response, int count)
    {
        if (new[] { (Families.Count, "families (SpatialModel.Families)"), (ErrorsOfEach.Count, "columns of errors (SpatialModel.ErrorColumns)") }
            .FirstOrDefault(each => each.Item1 != 0 && each.Item1 != count) is (var given and > 0, var what))
        {
            throw new GeostatException($"There are {given} {what} for {count} {(count == 1 ? "response" : "responses")}. Give one for each, in the order of cbind().");
        }

        var family = Families is [] ? Kind.Family : Families[response];
        bool IsFor(Family suited) => family == suited || !Families.Contains(suited);
        return this with
        {
            Families = [],
            ErrorsOfEach = [],
            Errors = ErrorsOfEach is [] ? (IsFor(Family.Gaussian) ? Errors : null) : ErrorsOfEach[response],
            Kind = new(family, IsFor(Family.Binomial) ? Kind.Trials : null, Kind.IsCensored && IsFor(Family.Gaussian), IsFor(Family.Binomial) ? Kind.Presence : null),
        };
    }
}
