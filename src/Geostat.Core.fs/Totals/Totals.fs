namespace Geostat.Core

open System

/// How to add up over many targets.
[<NoEquality; NoComparison>]
type TotalsOptions =
    {
        /// Cut-offs in the data's own units. They apply to what is simulated: a point, or the mean of a block.
        Cutoffs: float list
        /// The level of the intervals.
        Confidence: float
        /// The target, the block, the seed and the threads. With no `Draws`, there are from 4,000 for few targets down to 200.
        Drawing: SimulationOptions
    }

/// <summary>Options for totals.</summary>
/// <example><code>
/// let options = { TotalsOptions.standard with Cutoffs = [ 10.0; 12.0 ] }
/// </code></example>
[<RequireQualifiedAccess>]
module TotalsOptions =
    /// Of the signal at points, with no cut-offs and 95% intervals.
    let standard: TotalsOptions =
        {
            Cutoffs = []
            Confidence = 0.95
            Drawing = { SimulationOptions.standard with Draws = 0 }
        }

/// <summary>
/// Weighted totals and means over many targets, and how much lies above cut-offs, with their joint uncertainty. The
/// intervals come from conditional simulations, which are added up as they are made.
/// </summary>
/// <example><code>
/// let cells = Grid.sites grid
/// let whole = fit |> Totals.over { TotalsOptions.standard with Cutoffs = [ 10.0 ] } cells (Array.create cells.Count 1.0) |> orFail
/// let cellsAbove = whole.Above.Head.Weight.Expected
/// </code></example>
[<RequireQualifiedAccess>]
module Totals =
    /// The simulations hold about this many values in all, within `usualDraws`.
    [<Literal>]
    let private UsualValues = 2e7

    let private usualDraws: float * float = 200.0, 4000.0

    /// Each set of parameters costs a set-up at every point, so there are at most this many of those in all. The first
    /// few sets were chosen to stand for the rest.
    [<Literal>]
    let private MostSetUp = 4e5

    /// Beyond this many points, a Cholesky factor for each of several sets would take most of the time.
    [<Literal>]
    let private MostExact = 600.0

    let private pointsOf (drawing: SimulationOptions) (sites: Sites) : float =
        float sites.Count
        * (drawing.Block |> Option.fold (fun _ block -> pown (float block.Points) sites.Dimension) 1.0)

    /// The options with their number of simulations and their method settled, and the most sets of parameters.
    let private settle
        (drawing: SimulationOptions, isRough: bool)
        (sites: Sites, sums: int)
        (fit: Fit)
        : Result<SimulationOptions * int, GeostatError> =
        let points = pointsOf drawing sites
        Ensemble.ofFit drawing.Execution fit
        |> Result.map (fun ensemble ->
            let isLarge =
                (isRough || ensemble.Members.Length > 1) && points + float fit.Problem.Survey.Count > MostExact
            { drawing with
                Draws =
                    if drawing.Draws = 0 then
                        int (Math.Clamp(UsualValues / max points (float sums), fst usualDraws, snd usualDraws))
                    else
                        drawing.Draws
                Sampling =
                    if drawing.Sampling.IsAutomatic && isLarge then
                        SimulationMethod.Sequential
                    else
                        drawing.Sampling
            },
            int (Math.Clamp(MostSetUp / points, 2.0, MostSetUp)))

    let internal checkWeights (sites: Sites) (zones: Factor) (weights: float[]) : Result<unit, GeostatError> =
        result {
            do! Sites.checkColumn sites "weight" weights
            do!
                Require.suitable
                    (zones.Codes.Length = sites.Count)
                    $"There are {zones.Codes.Length} zones for {sites.Count} targets."
                    "Give each target its zone."
            match weights |> Array.tryFindIndex (fun weight -> weight < 0.0) with
            | Some i ->
                return!
                    Error(
                        GeostatError.OutOfRange(
                            "weight",
                            sites.Row i,
                            weights[i],
                            "a weight is zero or more. Correct the row"
                        )
                    )
            | None -> return ()
        }

    let internal zoneWeights (zones: Factor) (weights: float[]) : float[] =
        Tallies.ofValues [||] (zones, weights) 0 (Array.create weights.Length 1.0)

    /// A rough job takes this many sets of parameters.
    [<Literal>]
    let private RoughTurns = 6

    /// The sums in each simulation of the options' part, and the options that they were made with. A rough job leaves the
    /// expected values to the simulations. For a model of classes, each class in each zone has its weight as a total.
    let internal tally
        (options: TotalsOptions, isRough: bool)
        (sites: Sites, grid: Grid option)
        (zones: Factor, weights: float[])
        (model: Compound)
        : Result<Tallies * SimulationOptions, GeostatError> =
        let cutoffs, fit, classes =
            Array.ofList options.Cutoffs, model.Fits[0], (if model.IsClasses then model.Fits.Length else 1)
        let sums = zones.Levels.Length * classes * Tallies.width cutoffs

        result {
            do! Require.level options.Confidence
            do!
                cutoffs
                |> Require.all (fun cutoff ->
                    Require.parameter (Double.IsFinite cutoff) "A cut-off" cutoff "it must be a finite number")
            do! checkWeights sites zones weights
            do!
                Require.suitable
                    (cutoffs.Length = 0 || not model.IsClasses)
                    "Classes have no order, so none is above a cut-off."
                    "Leave the cut-offs out."
            let! drawing, most = settle (options.Drawing, isRough) (sites, sums) fit
            do!
                Require.parameter
                    (drawing.Draws >= 2)
                    "The number of simulations"
                    (float drawing.Draws)
                    "an interval needs at least 2, and a hundred or more to be steady"
            do! Realizations.check drawing sites.Count
            do!
                Require.memory
                    "Holding the sums of each simulation"
                    drawing.Draws
                    (float sums)
                    "Use fewer zones, cut-offs or simulations."
            let! source = Compound.source (true, (if isRough then RoughTurns else most)) drawing model (sites, grid)
            let first = fit.Problem.Survey.Focus * sites.Count
            let add =
                if model.IsClasses then
                    Tallies.ofClasses classes (zones, weights)
                else
                    Tallies.ofValues cutoffs (zones, weights) first
            let! _, drawn = source |> Realizations.map drawing (fun own -> add (own.InUnits()))

            do!
                Require.suitable
                    (drawn |> Array.forall (Array.forall Double.IsFinite))
                    "Some simulated values are too large for a number, so they have no total."
                    "Check that the targets lie among the data, or fit on a bounded scale such as normal scores."

            let kriging =
                { KrigingOptions.standard with
                    Target = drawing.Target
                    Block = drawing.Block
                    Execution = drawing.Execution
                }

            let! known =
                if not isRough && model.IsSingle && ExpectedSums.apply kriging fit then
                    ExpectedSums.find (kriging, most) cutoffs (sites, zones, weights) fit |> Result.map Some
                else
                    Ok None

            return
                {
                    ZoneWeights = zoneWeights zones weights |> Array.collect (Array.create classes)
                    Limits = cutoffs
                    Known = known
                    Drawn = drawn
                },
                drawing
        }

    /// The quantities in each zone, in sorted order. Each target has a weight, such as its area, and the name of its zone.
    let byZone
        (options: TotalsOptions)
        (targets: Sites)
        (weights: seq<float>)
        (zones: seq<string>)
        (fit: Fit)
        : Result<ZoneTotals list, GeostatError> =
        let factor = Factor.ofLabels (Array.ofSeq zones)
        tally (options, false) (targets, None) (factor, Array.ofSeq weights) (Compound.Single fit)
        |> Result.map (fst >> Tallies.summarize options.Confidence factor.Levels)

    /// The quantities over all of some targets, each with a weight.
    let over
        (options: TotalsOptions)
        (targets: Sites)
        (weights: seq<float>)
        (fit: Fit)
        : Result<ZoneTotals, GeostatError> =
        byZone options targets weights (Array.create targets.Count "all") fit |> Result.map List.head
