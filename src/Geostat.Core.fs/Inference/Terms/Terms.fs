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

    /// Tests each term, given all the others. With no method, it is Kenward and Roger's where that applies.
    let testUsing (options: RatioOptions) (method: TermMethod option) (fit: Fit) : Result<TermTable, GeostatError> =
        let method, ruleFor =
            defaultArg method (Hypothesis.bestMethod fit), TrendBootstrap.rule options fit
        let test (coefficients: Coefficients) (term: string, combinations: float[][]) =
            let rows = Hypothesis.orthonormal combinations
            let plain = Hypothesis.test coefficients term rows
            let calibrated (observed: Coefficients, pValue: float -> (float * int) option) =
                match pValue (Hypothesis.plainPValue rows observed) with
                | Some(p, count) -> { plain with PValue = p; Simulations = count }, []
                | None -> plain, [ Bootstrap.Failed ]
            match ruleFor plain.PValue with
            | Some rule ->
                TrendBootstrap.prepare options rule method term (Hypothesis.plainPValue rows) fit
                |> Result.map calibrated
            | None -> Ok(plain, [])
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
                do! RatioOptions.check options
                let! coefficients = Hypothesis.coefficients options.Execution method fit
                let! tests, failures = testable |> Require.each (test coefficients) |> Result.map Array.unzip
                return { Tests = List.ofArray tests; Warnings = warnings @ List.distinct (List.concat failures) }
            }

    /// Tests each term by a method, given all the others.
    let testWith (execution: Execution) (method: TermMethod) (fit: Fit) : Result<TermTable, GeostatError> =
        testUsing { RatioOptions.standard with Execution = execution } (Some method) fit

    /// Tests each term, given all the others, by Kenward and Roger's method where that applies and otherwise by Wald's.
    let test (fit: Fit) : Result<TermTable, GeostatError> =
        testUsing RatioOptions.standard None fit

    /// Wald's test of each term, given all the others.
    let wald (fit: Fit) : Result<TermTable, GeostatError> =
        testWith Execution.standard TermMethod.Wald fit

    /// Kenward and Roger's F test of each term, given all the others.
    let kenwardRoger (fit: Fit) : Result<TermTable, GeostatError> =
        testWith Execution.standard TermMethod.KenwardRoger fit
