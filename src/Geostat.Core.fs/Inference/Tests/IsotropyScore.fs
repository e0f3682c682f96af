/// Rao's score test of isotropy. It looks only at the isotropic fit, so no search over directions can find stripes for
/// it, and its simulations are cheap.
[<RequireQualifiedAccess>]
module internal Geostat.Core.IsotropyScore

/// Up to this many observations the expected information is used, which holds the level best. Beyond, it costs several
/// fits and differs little from the average information.
[<Literal>]
let private MostForExpected = 600

/// The test of an isotropic fit within a layout that has anisotropy. None where the anisotropy has no derivatives at
/// isotropy, as with an azimuth for each group, or where the fit has no surface to be anisotropic.
let test (execution: Execution) (isotropic: Fit) (layout: ParameterLayout) : Result<TestResult option, GeostatError> =
    let simple = isotropic.Problem
    let problem =
        { simple with
            Layout = layout
            Parameterization = Parameterization.working layout simple.Spread simple.Variances
        }
    let parameterization = problem.Parameterization
    let statisticAt (point: LikelihoodIterate) =
        let isTested (k: int) =
            layout.Slots[parameterization.Free[k]].Label.Quantity.IsDirectional
        let isInside (k: int) =
            let margin =
                min
                    (point.Coordinates[k] - parameterization.Lower[k])
                    (parameterization.Upper[k] - point.Coordinates[k])
            margin > 1e-9
        let tested, others =
            Array.init parameterization.Free.Length id |> Array.partition isTested
        let inside = Array.filter isInside others
        // The other parameters come first, so that what they explain is taken out.
        let kept, inverse, _ =
            Uncertainty.invert point.Information (Array.append inside (Array.filter isInside tested))
        let known, knownInverse, _ = Uncertainty.invert point.Information inside
        let form (coordinates: int[]) (matrix: Matrix) =
            Symmetric.form matrix (coordinates |> Array.map (Array.get point.Score))
        if kept.Length - known.Length = parameterization.Free.Length - simple.Parameterization.Free.Length then
            Some(kept.Length - known.Length, max 0.0 (form kept inverse - form known knownInverse))
        else
            None
    let resultOf (freedom: int, statistic: float) : TestResult =
        {
            Test = "isotropy (score)"
            Statistic = statistic
            DegreesOfFreedom = Some freedom
            PValue = PValues.chiSquared freedom statistic
            AsymptoticPValue = None
            Simulations = 0
            Estimates = []
            Warnings = Refit.cautions isotropic
        }
    match Nesting.tryFind simple problem with
    | None -> Ok None
    | Some nesting ->
        result {
            do! Likelihood.allows [ Feature.RatioTest ] isotropic.Likelihood
            let! evaluator = Refit.evaluator execution isotropic
            let values =
                Nesting.embed nesting layout isotropic.Results.Values (Array.zeroCreate layout.Slots.Length)
            let detail =
                if simple.Survey.Count <= MostForExpected then Detail.Expected else Detail.Scoring
            let! point =
                Objective.at { Problem = problem; Evaluator = evaluator } detail (parameterization.Coordinates values)
            return statisticAt point |> Option.map resultOf
        }

/// The same with a p-value from simulations, where it needs them. A replicate with no score shows no anisotropy.
let calibrated
    (options: RatioOptions)
    (isotropic: Fit)
    (layout: ParameterLayout)
    : Result<TestResult option, GeostatError> =
    let pValue (execution: Execution) (fit: Fit) =
        test execution fit layout |> Result.map (Option.fold (fun _ found -> found.PValue) 1.0)
    result {
        match! test options.Execution isotropic layout with
        | Some found -> return! Bootstrap.ofNullFit options isotropic pValue found |> Result.map Some
        | None -> return None
    }
