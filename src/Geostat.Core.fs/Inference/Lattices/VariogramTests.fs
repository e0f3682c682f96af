namespace Geostat.Core

open System

/// How the variograms of a lattice are compared.
[<NoEquality; NoComparison>]
type VariogramTestOptions =
    {
        /// The number of lags. By default 6, or fewer on a small lattice.
        Lags: int option
        /// The number of isotropic fields to simulate.
        Simulations: int
        /// The seed of the simulations.
        Seed: int
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>Options for the variogram tests.</summary>
/// <example><code>
/// let quick = { VariogramTestOptions.standard with Lags = Some 3; Simulations = 199 }
/// </code></example>
[<RequireQualifiedAccess>]
module VariogramTestOptions =
    /// The usual lags and 999 simulations.
    let standard: VariogramTestOptions =
        { Lags = None; Simulations = 999; Seed = 1; Execution = Execution.standard }

/// The variograms along x and y at one distance.
type LogRatio =
    {
        /// The distance: a whole number of the longer spacing.
        Distance: float
        /// The semivariance along x.
        AlongX: float
        /// The semivariance along y.
        AlongY: float
        /// log(AlongX / AlongY)
        Value: float
        /// The 2.5% point of the log ratio at this distance in the simulated isotropic fields.
        Lower: float
        /// The 97.5% point.
        Upper: float
    }

/// The directional variograms of a lattice, beside those of fields simulated under a fitted isotropic model.
[<Sealed>]
type VariogramComparison internal (plane: PlaneLattice, layout: PairLayout, all: LatticeVariograms[]) =
    /// The lattice that the data lie on.
    member _.Lattice: Lattice = plane.Lattice

    /// The log ratio at each lag, with its simulated envelope.
    member _.LogRatios: LogRatio list =
        let ratios = Array.map (LatticeVariograms.logRatios 0) all
        List.init layout.Lags (fun k ->
            let simulated = ratios[1..] |> Array.map (fun row -> row[k]) |> Array.sort
            let rank = max 0 (all.Length / 40 - 1)
            {
                Distance = float (k + 1) * Array.max plane.Lattice.Spacings
                AlongX = all[0].Semivariances[0][k]
                AlongY = all[0].Semivariances[1][k]
                Value = ratios[0][k]
                Lower = simulated[rank]
                Upper = simulated[simulated.Length - 1 - rank]
            })

    member internal _.Plane: PlaneLattice = plane
    member internal _.Layout: PairLayout = layout
    /// Those of the data, and then of each simulation.
    member internal _.Variograms: LatticeVariograms[] = all

/// <summary>
/// Tests of isotropy from the variograms of a lattice in the plane, which may have missing cells. Their printed χ²
/// distributions hold only for independent data, so the p-values come from one set of simulations that all share.
/// </summary>
/// <example><code>
/// let omnibus =
///     survey
///     |> VariogramTests.compare VariogramTestOptions.standard Trend.constant
///     |> Result.bind (VariogramTests.test VariogramStatistic.Omnibus)
///     |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module VariogramTests =
    let private checkDirection
        (layout: PairLayout)
        (observed: LatticeVariograms)
        (direction: int)
        : Result<unit, GeostatError> =
        let name = [| "x"; "y"; "a diagonal"; "a diagonal" |][direction]
        seq { 1 .. layout.Lags }
        |> Require.all (fun lag ->
            let pairs = LatticeVariograms.pairsAt layout direction lag
            let remedy =
                (if lag > 1 then $"Use at most {lag - 1} lags. " else "") + PlaneLattice.AnyDesign
            if pairs < LatticeVariograms.FewestPairs then
                let cause = $"There are too few pairs along {name} at lag {lag}: only {pairs}."
                Error(GeostatError.Unsuitable(cause, remedy))
            else
                Require.suitable
                    (observed.Semivariances[direction][lag - 1] > 1e-24 * observed.Variance)
                    $"The values do not vary along {name} at lag {lag}, so there is no ratio of variograms."
                    ("Check the data for copied rows or columns. " + remedy))

    /// Computes the variograms of the least-squares residuals, fits an isotropic model, and simulates it at the same
    /// sites. If the cells are not square, the axes are compared at multiples of the longer spacing.
    let compare
        (options: VariogramTestOptions)
        (trend: Trend)
        (survey: Survey)
        : Result<VariogramComparison, GeostatError> =
        result {
            do!
                Require.parameter
                    (options.Simulations >= 19 && options.Simulations <= 1000000)
                    "The number of simulations"
                    (float options.Simulations)
                    "it must be from 19 to a million"
            let! plane = PlaneLattice.create trend survey
            let most = LatticeVariograms.mostLags plane
            let lags = options.Lags |> Option.defaultValue (Math.Clamp(2 * most / 3, 1, 6))
            do! Require.parameter (lags >= 1) "The number of lags" (float lags) "it must be at least 1"
            do!
                Require.suitable
                    (lags <= most)
                    $"The lattice holds {most} lags along both axes, and not {lags}."
                    "Use fewer lags, or the doubly-geometric or likelihood-ratio test."
            let layout = LatticeVariograms.layout plane lags
            let observed = LatticeVariograms.observed plane layout
            do! [ 0; 1 ] |> Require.all (checkDirection layout observed)
            let field = IsotropicField.fit options.Execution plane
            let simulated =
                LatticeVariograms.simulate options.Execution (plane, layout) field options.Seed options.Simulations
            return VariogramComparison(plane, layout, Array.append [| observed |] simulated)
        }

    let private check (statistic: VariogramStatistic) (comparison: VariogramComparison) : Result<unit, GeostatError> =
        let layout, all = comparison.Layout, comparison.Variograms
        match statistic with
        | VariogramStatistic.Omnibus ->
            Require.suitable
                (all.Length > 6 * layout.Lags)
                $"The omnibus test at {layout.Lags} lags needs at least {6 * layout.Lags} simulations for its weights."
                "Use more simulations, or fewer lags."
            |> Result.bind (fun () -> [ 2; 3 ] |> Require.all (checkDirection layout all[0]))
        | VariogramStatistic.LagOne ->
            Require.suitable
                comparison.Plane.IsSquare
                "The lag-one test needs square cells."
                "Use the log-ratio or doubly-geometric test."
        | _ ->
            let name, fewest, _ = VariogramStatistics.describe layout.Lags statistic
            Require.suitable
                (layout.Lags >= fewest)
                $"The {name} test needs at least {fewest} lags, and there are {layout.Lags}."
                "Use more lags, or the log-ratio test."

    /// One test, with its p-value from the simulations and that of the printed χ² distribution beside it.
    let test (statistic: VariogramStatistic) (comparison: VariogramComparison) : Result<TestResult, GeostatError> =
        result {
            do! check statistic comparison
            let layout, all = comparison.Layout, comparison.Variograms
            let name, _, freedom = VariogramStatistics.describe layout.Lags statistic
            let values = VariogramStatistics.values statistic layout.Positions.Length all
            // The test is made only where the statistic exists, so it is compared only with simulations where it does.
            let simulated = values[1..] |> Array.filter Double.IsFinite
            do!
                Require.suitable
                    (Double.IsFinite values[0] && simulated.Length >= 19)
                    $"The {name} statistic does not exist for data that are so strongly correlated."
                    "Use the log-ratio or doubly-geometric test."
            return
                {
                    Test = "isotropy (" + name + ")"
                    Statistic = values[0]
                    DegreesOfFreedom = Some freedom
                    PValue = PValues.simulated simulated values[0]
                    AsymptoticPValue = Some(PValues.chiSquared freedom values[0])
                    Simulations = simulated.Length
                    Estimates =
                        if statistic.IsLagOne then
                            [ "r10", all[0].Neighbours[0]; "r01", all[0].Neighbours[1] ]
                        else
                            LatticeVariograms.logRatios 0 all[0]
                            |> Seq.mapi (fun k value -> "logRatio" + string (k + 1), value)
                            |> List.ofSeq
                    Warnings =
                        [
                            if VariogramStatistics.isWeak statistic then
                                $"The {name} test has little power, so a large p-value is weak evidence of isotropy. Prefer the omnibus or log-ratio test."
                        ]
                }
        }
