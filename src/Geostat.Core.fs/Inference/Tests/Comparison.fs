namespace Geostat.Core

/// One of the fits in a comparison.
type RankedFit =
    {
        /// Its position among the fits that were given, from 0.
        Index: int
        /// The log-likelihood, on the same footing as the others.
        LogLikelihood: float
        /// The number of parameters that the criteria count.
        ParameterCount: int
        /// Akaike's criterion. Lower is better.
        Aic: float
        /// The Bayesian criterion. Lower is better.
        Bic: float
        /// 1 for the lowest AIC.
        AicRank: int
        /// 1 for the lowest BIC.
        BicRank: int
    }

/// The likelihood ratio test of a nested pair in a comparison.
type NestedPair =
    {
        /// The position of the simpler fit.
        SimplerIndex: int
        /// The position of the fuller fit.
        FullerIndex: int
        /// The statistic and its p-value.
        Outcome: TestResult
    }

/// Fits of the same data, ranked and tested.
type Comparison =
    {
        /// The fits, lowest AIC first.
        Ranking: RankedFit list
        /// A test for each pair in which one model is a special case of the other.
        Pairs: NestedPair list
        /// What a user should know before relying on the comparison.
        Warnings: string list
    }

/// <summary>
/// Choosing among fits.
/// </summary>
/// <example><code>
/// let noise = likelihood |> Likelihood.withCovariance Covariance.none |> Fit.maximize |> orFail
/// let best = (Comparison.ofFits [ fit; noise ] |> orFail).Ranking.Head
/// </code></example>
[<RequireQualifiedAccess>]
module Comparison =
    /// Whether every mean that `inner` allows, `outer` allows too.
    let private spansTrend (outer: Fit) (inner: Fit) : bool =
        let wide, narrow = outer.Problem.Design, inner.Problem.Design
        narrow.Rank <= wide.Rank
        && (narrow.Offset = wide.Offset || Design.spans wide (Array.create inner.Problem.Survey.Count 1.0))
        && Seq.init narrow.Rank id |> Seq.forall (fun j -> Design.spans wide (Matrix.row j narrow.Data))

    /// Whether `outer` allows the scale that `inner` is on. A power of 1 only moves the origin, which a constant absorbs.
    let private spansScale (outer: Fit) (inner: Fit) : bool =
        let wide, narrow = outer.Problem, inner.Problem
        (wide.Response.HasBoxCox = narrow.Response.HasBoxCox
         || (wide.Design.Spec.IsCentred && narrow.Design.Spec.IsCentred))
        && Seq.zip wide.Powers narrow.Powers
           |> Seq.indexed
           |> Seq.forall (fun (r, (own, other)) ->
               Array.contains r wide.FreePowers || (not (Array.contains r narrow.FreePowers) && own = other))

    let private isExact (fit: Fit) : bool =
        fit.Likelihood.Engine.IsExact || fit.Likelihood.Engine.IsLattice

    let private checkPair (first: Fit) (position: int, other: Fit) : Result<unit, GeostatError> =
        let a, b, pair = first.Likelihood, other.Likelihood, $"Models 1 and {position + 1}"
        let isAlike (x: float[]) (y: float[]) =
            x.Length = y.Length && Array.forall2 (fun u v -> abs (u - v) <= 1e-12 * abs u) x y
        let valuesOf (fit: Fit) =
            fit.Addends |> Array.collect _.Likelihood.Survey.Response
        let support (fit: Fit) =
            let problem = fit.Problem
            Array.init
                problem.Variances.Length
                (problem.Response.Family >> Option.fold (fun _ family -> family.Support) Support.Positive),
            problem.Observed.HalfWidths,
            Sites.trials problem.Observed.Sites,
            ResponseModel.sides problem.Response problem.Observed
        let approximatesExact (fit: Fit) =
            isExact fit || fit.Likelihood.Engine.IsVecchia
        result {
            do!
                Require.suitable
                    (isAlike (valuesOf first) (valuesOf other))
                    ($"{pair} were fitted to different data ({a.Survey.Count} and {b.Survey.Count} observations, "
                     + "which differ in value, scale or order).")
                    "Fit them to the same rows, with the same response and transformation."
            do!
                Require.suitable
                    (isAlike (Array.concat a.Survey.Sites.Axes) (Array.concat b.Survey.Sites.Axes))
                    $"{pair} were fitted to data with different coordinates."
                    "Fit them with the same coordinate columns."
            do!
                Require.suitable
                    (isAlike a.Survey.Errors b.Survey.Errors)
                    $"{pair} were fitted with different known errors."
                    "Give both the same column of errors."
            do!
                Require.suitable
                    (support first = support other)
                    $"{pair} have the {a.Distribution.Name} and {b.Distribution.Name} families, or other trials or censored values. Their likelihoods are not of the same events."
                    "Compare them by validation instead."
            do!
                Require.suitable
                    (a.Method = Method.Ml
                     || b.Method = Method.Ml
                     || first.Problem.Survey.Scales = other.Problem.Survey.Scales)
                    $"{pair} are REML fits on the scales of different links, whose likelihoods cannot be compared."
                    "Fit them by ML."
            do!
                Require.suitable
                    (first.Outliers = other.Outliers)
                    $"{pair} downweight different rows as outliers, so their likelihoods cannot be compared."
                    "Correct or remove those rows, and fit both with every row at full weight."
            do!
                Require.suitable
                    (a.Method = b.Method)
                    $"{pair} mix ML and REML, whose likelihoods cannot be compared."
                    "Fit them by the same method."
            do!
                Require.suitable
                    (a.Method = Method.Ml || (spansTrend first other && spansTrend other first))
                    $"{pair} are REML fits with different trends, whose likelihoods cannot be compared."
                    "Fit them by ML to compare trends, or test the terms of the larger trend."
            return!
                Require.suitable
                    (a.Engine = b.Engine || (approximatesExact first && approximatesExact other))
                    $"{pair} approximate the likelihood in different ways ({a.Engine.Name} and {b.Engine.Name})."
                    "Fit them with the same engine and the same settings of it."
        }

    /// The fits on one engine: the exact one if any has it, and otherwise on the neighbours of the best.
    let private align (execution: Execution) (fits: Fit[]) : Result<Fit[] * string list, GeostatError> =
        let lead =
            fits |> Array.maxBy (fun fit -> isExact fit, fit.Likelihood.Engine, LikelihoodRatio.invariant fit)
        let follow (fit: Fit) =
            let groups = fit.Problem.Layout.Fields.Length
            let engine = if isExact lead then Engine.Exact else lead.Likelihood.Engine
            let metric =
                lead.Likelihood.Metric
                |> Option.map (fun maps -> if maps.Length = groups then maps else Array.create groups maps[0])
            if
                not fit.Likelihood.Engine.IsVecchia
                || fit.Addends.Length > 1
                || (fit.Likelihood.Engine = engine && fit.Likelihood.Metric = metric)
            then
                Ok fit
            else
                let likelihood = { fit.Likelihood with Algorithm = engine; Metric = metric }
                Refit.climb execution fit likelihood fit.Problem.Layout fit.Results.Values
        result {
            do! Array.indexed fits |> Require.all (checkPair fits[0])
            let! aligned = Require.each follow fits
            let how =
                if isExact lead then "with the exact likelihood" else "on common neighbours"
            let isUnchanged = Array.forall2 LanguagePrimitives.PhysicalEquality fits aligned
            return
                aligned,
                (if isUnchanged then
                     []
                 else
                     [ $"Vecchia fits were refitted {how}, so their likelihoods differ from their own reports." ])
        }

    let private nestingOf (simple: Fit) (full: Fit) : Nesting option =
        if
            simple.Problem.Penalties.IsEmpty
            && full.Problem.Penalties.IsEmpty
            && full.ParameterCount > simple.ParameterCount
            && spansTrend full simple
            && spansScale full simple
        then
            Nesting.tryFind simple.Problem full.Problem
        else
            None

    let private testPair
        (options: RatioOptions)
        (nesting: Nesting)
        (simple: Fit)
        (full: Fit)
        : Result<RatioTest, GeostatError> =
        LikelihoodRatio.test options "nested models" (fun _ -> false) nesting simple full

    /// The likelihood ratio test of two fits, in either order, of which one must be a special case of the other.
    let testWith (options: RatioOptions) (first: Fit) (second: Fit) : Result<RatioTest, GeostatError> =
        result {
            do! RatioOptions.check options
            do! [ first; second ] |> Require.all (_.Likelihood >> Likelihood.allows [ Feature.RatioTest ])
            let! fits, warnings = align options.Execution [| first; second |]
            let fits = fits |> Array.sortBy _.ParameterCount
            match nestingOf fits[0] fits[1] with
            | Some nesting ->
                let! test = testPair options nesting fits[0] fits[1]
                return { test with Result = { test.Result with Warnings = warnings @ test.Result.Warnings } }
            | None ->
                return!
                    Error(
                        GeostatError.Unsuitable(
                            "The models are not nested: neither is a special case of the other with fewer parameters.",
                            "Rank them by AIC or BIC instead."
                        )
                    )
        }

    /// The likelihood ratio test of two nested fits.
    let test (first: Fit) (second: Fit) : Result<TestResult, GeostatError> =
        testWith RatioOptions.standard first second |> Result.map _.Result

    /// REML's constant is taken from the first fit, so that two ways to write one trend rank alike.
    let private rank (fits: Fit[]) : RankedFit list =
        let shifts =
            fits |> Array.map (fun fit -> Likelihood.offset fits[0].Problem - Likelihood.offset fit.Problem)
        let criterion (read: Fit -> float) =
            (fits, shifts) ||> Array.map2 (fun fit shift -> read fit - 2.0 * shift)
        let aic, bic = criterion _.Aic, criterion _.Bic
        let place (values: float[]) (i: int) =
            1 + (values |> Array.filter (fun other -> other < values[i])).Length
        List.init fits.Length (fun i ->
            {
                Index = i
                LogLikelihood = fits[i].LogLikelihood + shifts[i]
                ParameterCount = fits[i].ParameterCount
                Aic = aic[i]
                Bic = bic[i]
                AicRank = place aic i
                BicRank = place bic i
            })
        |> List.sortBy _.Aic

    /// Ranks fits by AIC and BIC, and tests each nested pair.
    let ofFitsWith (options: RatioOptions) (fits: seq<Fit>) : Result<Comparison, GeostatError> =
        let given = Array.ofSeq fits
        result {
            do! RatioOptions.check options
            do! Require.suitable (given.Length >= 2) "A comparison needs at least two models." "Add another."
            let! aligned, warnings = align options.Execution given
            let fits = Array.copy aligned
            let pairs =
                List.allPairs [ 0 .. fits.Length - 1 ] [ 0 .. fits.Length - 1 ]
                |> List.choose (fun (i, j) -> nestingOf fits[i] fits[j] |> Option.map (fun nesting -> i, j, nesting))
            // Smaller models first, so that a better maximum is handed all the way up before anything is tested.
            do!
                pairs
                |> List.sortBy (fun (_, j, _) -> fits[j].ParameterCount)
                |> Require.all (fun (i, j, nesting) ->
                    LikelihoodRatio.overtake options.Execution nesting fits[i] fits[j] |> Result.map (Array.set fits j))
            let each = RatioOptions.sharedBy pairs.Length options
            let! tests =
                pairs
                |> Require.each (fun (i, j, nesting) ->
                    testPair each nesting fits[i] fits[j]
                    |> Result.map (fun test -> { SimplerIndex = i; FullerIndex = j; Outcome = test.Result }))
            let notes =
                [
                    for i in 0 .. fits.Length - 1 do
                        if fits[i].LogLikelihood > aligned[i].LogLikelihood + 0.01 then
                            $"Model {i + 1} was below a special case of itself, and was refitted from there."
                        if not fits[i].Converged then
                            $"Model {i + 1} did not reach its maximum."
                    for test in tests do
                        yield! test.Outcome.Warnings
                ]
            return
                {
                    Ranking = rank fits
                    Pairs = List.ofArray tests
                    Warnings = List.distinct (warnings @ notes)
                }
        }

    /// Ranks fits by AIC and BIC, and tests each nested pair with the standard options.
    let ofFits (fits: seq<Fit>) : Result<Comparison, GeostatError> = ofFitsWith RatioOptions.standard fits
