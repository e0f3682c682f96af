namespace Geostat.Core

/// What new sites are for, and the criterion that says how well they serve.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Goal =
    /// The mean kriging variance of the signal over the targets, on the scale where it is Gaussian.
    | Map
    /// The expected number of targets on the wrong side of a threshold, which is in the data's own units.
    | Threshold of threshold: float
    /// The variance of the total over the targets in the data's own units, with a weight for each.
    | Total of weights: float[]
    /// The log-determinant of the expected information on the covariance parameters. This one rises.
    | Parameters

/// Where to measure next.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type SitePlan =
    {
        /// The positions of the sites among the candidates, in the order to measure them.
        Chosen: int[]
        /// The criterion before any of them.
        Before: float
        /// The criterion after each.
        After: float[]
    }

/// <summary>
/// Choosing where to measure next. The kriging variances do not depend on the values that will be found.
/// </summary>
/// <example><code>
/// let cells = Grid.sites grid
/// let plan = fit |> NextSites.choose Goal.Map 5 cells cells |> orFail
/// let newSites = Sites.select plan.Chosen cells
/// </code></example>
[<RequireQualifiedAccess>]
module NextSites =
    /// The most sites in one plan.
    [<Literal>]
    let private MostSites = 1000

    /// The search holds the covariances of all pairs, so it sees an even sample of this many targets, and of candidates.
    [<Literal>]
    let private MostSearched = 2500

    /// The criterion is then worked out over this many targets, a batch at a time.
    [<Literal>]
    let private MostScored = 20_000

    [<Literal>]
    let private Batch = 500

    /// About so many positions. Steps of the golden ratio cannot fall in with the rows of a grid.
    let internal sample (most: int) (count: int) : int[] =
        Array.init count id
        |> Array.filter (fun i -> (float i * 0.6180339887498949) % 1.0 * float count < float most)

    let private lossOf (prospect: Prospect) (goal: Goal) (total: int) (targets: int[]) : Outlook -> Loss =
        match goal with
        | Goal.Threshold threshold ->
            Loss.ofThreshold (MeanFunction(prospect.InDataUnits).Inverse threshold) targets.Length
        | Goal.Total weights ->
            Loss.ofTotal
                prospect.InDataUnits
                (targets |> Array.map (fun t -> weights[t] * float total / float targets.Length))
        | _ -> Loss.ofMap targets.Length

    /// The criterion before some new sites and after each. A total needs all of its targets together.
    let private criteria
        (execution: Execution)
        (prospect: Prospect)
        (goal: Goal)
        (targets: Sites)
        (sites: Sites)
        : Result<float[], GeostatError> =
        let scored =
            sample (if goal.IsTotal then MostSearched else MostScored) targets.Count
        let batches =
            Array.chunkBySize (if goal.IsTotal then scored.Length else Batch) scored
        let factor =
            if goal.IsTotal then
                1.0
            else
                (if goal.IsMap then 1.0 else float targets.Count) / float scored.Length

        Workers.init execution batches.Length (fun b ->
            prospect.Together(Stacking.concat [| Sites.select batches[b] targets; sites |])
            |> Result.map (fun outlook ->
                SiteSearch.losses
                    (lossOf prospect goal targets.Count batches[b] outlook)
                    outlook
                    (Array.init sites.Count ((+) batches[b].Length))))
        |> Require.each id
        |> Result.map (Array.reduce (Vectors.plus 1.0) >> Array.map (fun sum -> max 0.0 (factor * sum)))

    let private search
        (execution: Execution)
        (prospect: Prospect)
        (goal: Goal, count: int)
        (targets: Sites, candidates: Sites)
        : Result<int[], GeostatError> =
        let aims, offered =
            sample MostSearched targets.Count, sample MostSearched candidates.Count
        let first, sites =
            if obj.ReferenceEquals(targets, candidates) then
                0, Sites.select aims targets
            else
                aims.Length, Stacking.concat [| Sites.select aims targets; Sites.select offered candidates |]
        prospect.Together sites
        |> Result.map (fun outlook ->
            SiteSearch.choose
                execution
                count
                (lossOf prospect goal targets.Count aims)
                outlook
                (Array.init offered.Length ((+) first))
            |> Array.map (fun at -> offered[at - first]))

    let private forParameters
        (execution: Execution)
        (prospect: Prospect)
        (count: int)
        (candidates: Sites)
        : Result<int[] * float[], GeostatError> =
        result {
            let offered = sample MostSearched candidates.Count
            let sites, kernel = Sites.select offered candidates, prospect.KernelAt prospect.At
            let! points = prospect.Placed sites
            let! outlook = prospect.Together sites
            let ofFamily =
                outlook.Noises |> Array.mapi (fun i noise -> noise - Noise.ofMeasurement kernel points i)
            let chosen, values =
                ParameterSites.choose execution count prospect (points, ofFamily)
            return Vectors.pickWhole chosen offered, values
        }

    /// Beside some of the sites, spread through their order, the nearest candidate that is still free.
    let private partners (count: int) (points: Points) (chosen: int[]) : int[] =
        (chosen, Vectors.pickWhole (Basis.evenRows count chosen.Length) chosen)
        ||> Array.fold (fun taken site ->
            let distance (other: int) =
                points.Axes |> Array.sumBy (fun axis -> pown (axis[site] - axis[other]) 2)
            Array.append taken [| Seq.init points.Count id |> Seq.except taken |> Seq.minBy distance |])

    let private plan
        (execution: Execution)
        (goal: Goal, count: int, pairs: int)
        (targets: Sites, candidates: Sites)
        (prospect: Prospect)
        : Result<SitePlan, GeostatError> =
        result {
            do!
                Require.suitable
                    (targets.Count > 0)
                    "There are no targets to plan for."
                    "Check the table, or the mask and the bounds."
            do!
                Require.parameter
                    (count >= 1 && count <= min MostSites candidates.Count)
                    "The number of new sites"
                    (float count)
                    $"it must be from 1 to 1,000, and at most that of the candidates ({candidates.Count})"
            do!
                match goal with
                | Goal.Total weights -> Sites.checkColumn targets "weight" weights
                | Goal.Threshold limit ->
                    Require.parameter (System.Double.IsFinite limit) "The threshold" limit "it must be a finite number"
                | _ -> Ok()

            let! chosen, values =
                if goal.IsParameters then
                    forParameters execution prospect count candidates
                else
                    result {
                        let! spread = search execution prospect (goal, count - pairs) (targets, candidates)
                        let! all =
                            if pairs = 0 then
                                Ok spread
                            else
                                prospect.Placed candidates |> Result.map (fun points -> partners pairs points spread)
                        let! values = criteria execution prospect goal targets (Sites.select all candidates)
                        return all, values
                    }

            return { SitePlan.Chosen = chosen; Before = values[0]; After = values[1..] }
        }

    /// The same as `choose`, on these threads.
    let chooseWith
        (execution: Execution)
        (goal: Goal)
        (count: int)
        (targets: Sites)
        (candidates: Sites)
        (fit: Fit)
        : Result<SitePlan, GeostatError> =
        Prospect.ofFit execution fit |> Result.bind (plan execution (goal, count, 0) (targets, candidates))

    /// So many new sites among some candidates, which may be the targets themselves. The estimates are taken as known.
    let choose
        (goal: Goal)
        (count: int)
        (targets: Sites)
        (candidates: Sites)
        (fit: Fit)
        : Result<SitePlan, GeostatError> =
        chooseWith Execution.standard goal count targets candidates fit

    /// The same as `firstSurvey`, on these threads.
    let firstSurveyWith
        (execution: Execution)
        (goal: Goal)
        (count: int)
        (targets: Sites)
        (candidates: Sites)
        (model: Covariance)
        : Result<SitePlan, GeostatError> =
        Require.suitable
            (not goal.IsThreshold)
            "Without data, nothing says where a threshold is crossed."
            "Plan the first survey for a map."
        |> Result.bind (fun () -> Prospect.ofModel targets model)
        |> Result.bind (plan execution (goal, count, (count + 5) / 10) (targets, candidates))

    /// A first survey, from a covariance in which every parameter has a value. The last tenth of the sites are each beside
    /// an earlier one, since only close pairs tell the nugget from the surface (Lark and Marchant 2018).
    let firstSurvey
        (goal: Goal)
        (count: int)
        (targets: Sites)
        (candidates: Sites)
        (model: Covariance)
        : Result<SitePlan, GeostatError> =
        firstSurveyWith Execution.standard goal count targets candidates model
