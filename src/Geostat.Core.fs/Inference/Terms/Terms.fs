namespace Geostat.Core

/// The tests of a trend's terms.
type TermTable =
    {
        /// One for each term other than the intercept, in the order of the trend.
        Tests: TermTest list
        /// What a user should know before relying on them.
        Warnings: string list
    }

/// <summary>Which terms of the trend matter.</summary>
/// <example><code>
/// let table =
///     likelihood |> Likelihood.withTrend Trend.linear |> Fit.maximize |> Result.bind Terms.kenwardRoger |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Terms =
    let private interactionWarnings (trend: Trend) : string list =
        let parts (term: Term) =
            match term with
            | Term.Interaction parts -> Set.ofList parts
            | simple -> Set.singleton simple
        match trend with
        | KnownMean _ -> []
        | Regression(_, terms) ->
            [
                for term in terms do
                    if terms |> List.exists (fun other -> Set.isProperSubset (parts term) (parts other)) then
                        $"'{Trend.label term}' is also in an interaction, "
                        + "so its test is at the first level, or at zero, of the other variables."
            ]

    /// Tests each term, given all the others.
    let testWith (execution: Execution) (method: TermMethod) (fit: Fit) : Result<TermTable, GeostatError> =
        let design = fit.Problem.Design
        let rows, hasVariance =
            Design.centredContrasts design, Hypothesis.hasVariance fit.Problem
        let testable, arbitrary =
            Array.indexed design.Columns
            |> Array.filter (fun (_, column) -> not column.Factors.IsEmpty)
            |> Array.groupBy (fun (_, column) -> column.Term)
            |> Array.map (fun (term, columns) -> term, columns |> Array.map (fun (j, _) -> Matrix.row j rows))
            |> Array.partition (snd >> Array.forall hasVariance)
        let warnings =
            interactionWarnings fit.Likelihood.Trend
            @ [
                for term, _ in arbitrary ->
                    $"'{term}' includes the level of a surface that has none, so it has no test."
            ]
        if testable.Length = 0 then
            Ok { Tests = []; Warnings = warnings @ [ "The trend has no terms to test." ] }
        else
            result {
                let! coefficients = Hypothesis.coefficients execution method fit
                let! tests = testable |> Require.each (fun (term, rows) -> Hypothesis.test coefficients term rows)
                return { Tests = List.ofArray tests; Warnings = warnings }
            }

    /// Wald's χ² test of each term, given all the others.
    let wald (fit: Fit) : Result<TermTable, GeostatError> =
        testWith Execution.standard TermMethod.Wald fit

    /// Kenward and Roger's F test of each term, given all the others.
    let kenwardRoger (fit: Fit) : Result<TermTable, GeostatError> =
        testWith Execution.standard TermMethod.KenwardRoger fit
