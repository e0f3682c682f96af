namespace Geostat.Core

/// A likelihood ratio test with the two fits behind it.
[<NoEquality; NoComparison>]
type RatioTest =
    {
        /// The statistic and its p-value.
        Result: TestResult
        /// The fit under the null hypothesis.
        Simpler: Fit
        /// The fit under the alternative.
        Fuller: Fit
    }

/// The likelihood ratio test of nested fits (Haskard et al. 2007, section 4.2).
[<RequireQualifiedAccess>]
module internal LikelihoodRatio =
    /// A smaller statistic is the optimizer's noise.
    [<Literal>]
    let private Negligible = 1e-6

    /// The log-likelihood without REML's constant log|X′X|, which depends on how the trend is written.
    let invariant (fit: Fit) : float =
        fit.Results.LogLikelihood - Likelihood.offset fit.Problem

    let private statistic (simple: Fit) (full: Fit) : float =
        let twice = 2.0 * (invariant full - invariant simple)
        if twice < Negligible then 0.0 else twice

    /// The fuller fit, restarted from the simpler one if that is higher.
    let overtake (execution: Execution) (nesting: Nesting) (simple: Fit) (full: Fit) : Result<Fit, GeostatError> =
        if invariant full > invariant simple - Negligible then
            Ok full
        else
            let layout = full.Problem.Layout
            Nesting.embed nesting layout simple.Results.Values full.Results.Values
            |> Refit.climb execution full (Refit.atPowers simple.Problem.Powers full.Likelihood) layout
            |> Result.map (fun again -> if again.LogLikelihood > full.LogLikelihood then again else full)

    /// The tail of χ² when `bounds` of the tested parameters are each on a bound half of the time (Self and Liang 1987).
    let mixture (freedom: int) (bounds: int) (statistic: float) : float =
        [ 0 .. min bounds (freedom - 1) ]
        |> List.sumBy (fun held ->
            MathNet.Numerics.Distributions.Binomial.PMF(0.5, bounds, held)
            * PValues.chiSquared (freedom - held) statistic)

    /// Where the fuller model starts from the simpler one. Separate azimuths cannot leave a circle, so they start
    /// from a slight ellipse.
    let departure (nesting: Nesting) (layout: ParameterLayout) (simple: float[]) (otherwise: float[]) : float[] =
        (layout.Slots, Nesting.embed nesting layout simple otherwise)
        ||> Array.map2 (fun slot x -> if slot.Role.IsRatio && x = 1.0 && layout.Grouping.IsSome then 0.9 else x)

    /// The statistic of some data from four short climbs, with no search. It uses nothing of the fuller fit's estimates,
    /// so it is the same function of the data and of their replicates.
    let private quickStatistic
        (nesting: Nesting)
        (simple: Fit)
        (full: Fit)
        (execution: Execution)
        (survey: Survey)
        : Result<float, GeostatError> =
        let climb (fit: Fit) (starts: float[] option list) =
            Replicates.likelihoodOf fit survey
            |> Refit.atPowers simple.Problem.Powers
            |> Replicates.climb execution fit.Problem.Layout starts
        result {
            let! inner = climb simple [ Some simple.Results.Values; None ]
            let! outer = climb full [ None ]
            let nearby =
                departure nesting full.Problem.Layout inner.Results.Values outer.Results.Values
            let other = climb full [ Some nearby ] |> Result.defaultValue outer
            return max (statistic inner outer) (statistic inner other)
        }

    /// Gives a test its simulated p-value. A Box-Cox power that both models share, or both estimate, is held at the
    /// simpler one's, which makes each climb several times quicker.
    let private calibrate
        (options: RatioOptions, rule: StoppingRule)
        (nesting: Nesting, simple: Fit, full: Fit)
        (tail: float -> float)
        (test: TestResult)
        : Result<TestResult, GeostatError> =
        let quiet, a, b = Execution.quiet options.Execution, simple.Problem, full.Problem
        let isShared =
            a.Response.HasBoxCox && b.Response.HasBoxCox && a.FreePowers = b.FreePowers
        result {
            let! inner = if isShared then Replicates.atKnownPower quiet simple else Ok simple
            let onScale =
                { full.Likelihood with
                    Data = inner.Likelihood.Survey
                    Response = inner.Likelihood.Response
                }
            let quick =
                quickStatistic nesting inner (if isShared then Fit(onScale, b, full.Results) else full)
            let observed =
                quick quiet inner.Likelihood.Survey |> Result.defaultValue test.Statistic
            let simulated (execution: Execution) (survey: Survey) =
                quick execution survey |> Result.map tail
            return! Bootstrap.calibrate options rule inner simulated (tail (min test.Statistic observed)) test
        }

    /// Whether the χ² distribution holds. Its mixture for a bound rejects too seldom, even from many data.
    let private isRegular (execution: Execution) (nesting: Nesting) (simple: Fit) : bool =
        not nesting.LosesSurface
        && nesting.OnBounds = 0
        && simple.Problem.Layout.Surfaces.Length > 0
        && Bootstrap.isLarge execution simple

    let private cautions (isSimulated: bool) (nesting: Nesting) (simple: Fit) (full: Fit) : string list =
        let remedy = " Ask for a p-value from simulations."
        if isSimulated then
            [ simple; full ]
            |> List.filter (_.Converged >> not)
            |> List.collect (Refit.cautions >> List.truncate 1)
        else
            [
                yield! Refit.cautions simple @ Refit.cautions full
                if List.contains Diagnostic.NoStructure simple.Results.Diagnostics then
                    "The simpler model finds no spatial structure. The χ² p-value is then far too small, as noise has no shape or direction to test."
                    + remedy
                if nesting.LosesSurface then
                    "A surface of no variance has no range, so the χ² p-value for adding one is only a guide." + remedy
                elif nesting.OnBounds > 1 then
                    "The p-value treats the estimates of the parameters that are tested on a bound as independent."
                    + remedy
            ]

    /// Tests two fits of the same data and engine. `isReported` picks the fuller fit's estimates to report.
    let test
        (options: RatioOptions)
        (subject: string)
        (isReported: Slot -> bool)
        (nesting: Nesting)
        (simple: Fit)
        (full: Fit)
        : Result<RatioTest, GeostatError> =
        result {
            do! [ simple; full ] |> Require.all (_.Likelihood >> Likelihood.allows [ Feature.RatioTest ])
            let! full = overtake options.Execution nesting simple full
            let freedom, value =
                full.ParameterCount - simple.ParameterCount, statistic simple full
            let tail = mixture freedom nesting.OnBounds
            let rule =
                Bootstrap.rule options full (lazy (isRegular options.Execution nesting simple)) (tail value)
            let asymptotic: TestResult =
                {
                    Test = subject + " (likelihood ratio)"
                    Statistic = value
                    DegreesOfFreedom = Some freedom
                    PValue = tail value
                    AsymptoticPValue = Some(tail value)
                    Simulations = 0
                    Estimates =
                        [
                            for slot, estimate in Array.zip full.Problem.Layout.Slots full.Results.Values do
                                if isReported slot then
                                    slot.Name, estimate
                        ]
                    Warnings = List.distinct (cautions rule.IsSome nesting simple full)
                }
            let! outcome =
                match rule with
                | None -> Ok asymptotic
                // Every simulation would be as extreme.
                | Some _ when value = 0.0 && options.Simulations = 0 -> Ok { asymptotic with PValue = 1.0 }
                | Some rule -> calibrate (options, rule) (nesting, simple, full) tail asymptotic
            return { Result = outcome; Simpler = simple; Fuller = full }
        }

    /// How one layout lies within another with more free parameters, for the data of a fit.
    let private nest
        (fit: Fit)
        (refusal: GeostatError)
        (simple: ParameterLayout)
        (full: ParameterLayout)
        : Result<Nesting, GeostatError> =
        let free (layout: ParameterLayout) =
            layout.Slots |> Array.filter _.IsFree |> Array.length
        match Nesting.tryFind { fit.Problem with Layout = simple } { fit.Problem with Layout = full } with
        | Some nesting when free full > free simple -> Ok nesting
        | _ -> Error refusal

    /// Tests the fit that `fitSimpler` makes of a simpler layout against a fuller fit.
    let againstFitted
        (options: RatioOptions)
        (subject: string, isReported: Slot -> bool, refusal: GeostatError)
        (layout: ParameterLayout)
        (full: Fit)
        (fitSimpler: unit -> Result<Fit, GeostatError>)
        : Result<RatioTest, GeostatError> =
        result {
            do! RatioOptions.check options
            do! Likelihood.allows [ Feature.RatioTest ] full.Likelihood
            let! nesting = nest full refusal layout full.Problem.Layout
            let! simple = fitSimpler ()
            return! test options subject isReported nesting simple full
        }

    /// Fits a simpler model from a guess, and tests it against a fit.
    let againstSimpler
        (options: RatioOptions)
        (hypothesis: string * (Slot -> bool) * GeostatError)
        (layout: ParameterLayout)
        (guess: float[])
        (full: Fit)
        : Result<RatioTest, GeostatError> =
        againstFitted options hypothesis layout full (fun () ->
            Refit.best options.Execution full full.Likelihood layout guess)

    /// Tests whether the parameters that a hypothesis reports are all zero.
    let againstZeros
        (options: RatioOptions)
        (hypothesis: string * (Slot -> bool) * GeostatError)
        (full: Fit)
        : Result<RatioTest, GeostatError> =
        let layout, (_, isTested, _) = full.Problem.Layout, hypothesis

        ParameterLayout.withSettings
            (fun i -> if isTested layout.Slots[i] then Fixed 0.0 else layout.Slots[i].Setting)
            layout
        |> Layout.like layout full.Likelihood.Survey.Sites
        |> Result.bind (fun simpler -> againstSimpler options hypothesis simpler full.Results.Values full)

    /// Fits a fuller model, and tests a fit against it.
    let againstFuller
        (options: RatioOptions)
        (subject: string, isReported: Slot -> bool, refusal: GeostatError)
        (model: Covariance)
        (simple: Fit)
        : Result<RatioTest, GeostatError> =
        result {
            do! RatioOptions.check options
            do! Likelihood.allows [ Feature.RatioTest ] simple.Likelihood
            let! layout = Layout.like simple.Problem.Layout simple.Likelihood.Survey.Sites model
            let! nesting = nest simple refusal simple.Problem.Layout layout
            let guess =
                departure nesting layout simple.Results.Values (Array.create layout.Slots.Length 45.0)
            let! full = Refit.best options.Execution simple simple.Likelihood layout guess
            return! test options subject isReported nesting simple full
        }
