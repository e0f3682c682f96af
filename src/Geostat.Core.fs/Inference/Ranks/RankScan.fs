namespace Geostat.Core

/// A variogram up to its scale: Noise + Signal·γ(h), with the γ of a field.
[<NoEquality; NoComparison>]
type internal TrialVariogram =
    {
        /// The nugget ratio or the shape that it stands for.
        Tried: float
        Shaped: Field
        NoiseWeight: float
        SignalWeight: float
    }

/// The trial variograms along the values of one parameter, which are laid out from 0 to 1.
[<NoEquality; NoComparison>]
type internal TrialPath =
    {
        VariogramAt: float -> TrialVariogram
        /// Whitens the contrasts under one of them.
        WhitenFor: TrialVariogram -> WhitenedContrasts option
        /// +1 if going up the path raises long contrasts against short ones, and else −1.
        Steepening: float
    }

/// What the contrasts say of a trial variogram.
[<NoEquality; NoComparison>]
type internal RankTrial =
    {
        Along: float
        Assumed: TrialVariogram
        /// The rank correlation as a normal score. None if the contrasts are singular under the trial.
        RankScore: float option
        /// The mean of Δ², which estimates the scale, and its standard error.
        MeanSquare: float
        MeanSquareError: float
    }

/// Inverting Switzer's (1983, section 3) rank test along a path.
[<RequireQualifiedAccess>]
module internal RankScan =
    /// The equal steps that a path is first cut into.
    [<Literal>]
    let private Steps = 48

    /// The halvings that then find where the verdict changes.
    [<Literal>]
    let private Halvings = 16

    /// The equal steps across the accepted values.
    [<Literal>]
    let private Slices = 24

    let summarize (along: float) (assumed: TrialVariogram) (score: float option) (squares: float[]) : RankTrial =
        let mean = Array.sum squares / float (max 1 squares.Length)
        let spread = sqrt (squares |> Array.sumBy (fun square -> pown (square - mean) 2))
        {
            Along = along
            Assumed = assumed
            RankScore = score
            MeanSquare = mean
            MeanSquareError = spread / float (max 1 squares.Length)
        }

    /// Correlates the ranks of Δ² with those of ∂E[Δ²]/∂θ. To first order, that is how fast the logarithm of each
    /// divisor changes. Where it does not change, as beyond a spherical range, the spans decide the ranks.
    let private test (spans: float[]) (path: TrialPath) (along: float) : RankTrial =
        let assumed, step = path.VariogramAt along, (if along < 0.5 then 1e-4 else -1e-4)
        match path.WhitenFor assumed, path.WhitenFor(path.VariogramAt(along + step)) with
        | Some here, Some near ->
            let sign, longest = path.Steepening * float (sign step), Array.max spans
            let rates =
                spans
                |> Array.mapi (fun i span ->
                    round (sign * 1e9 * log (near.Divisors[i] / here.Divisors[i])) + 0.5 * span / longest)
            let score =
                Spearman.correlation here.WhitenedSquares rates |> Spearman.score spans.Length
            summarize along assumed (Some score) here.WhitenedSquares
        | _ -> summarize along assumed None [||]

    /// 0 if a trial is accepted, ±1 for the side on which it is rejected, and 2 if it is singular.
    let private verdict (limit: float) (trial: RankTrial) : int =
        match trial.RankScore with
        | Some score -> if abs score <= limit then 0 else sign score
        | None -> 2

    /// Adds the trials on either side of each change of verdict.
    let private refine
        (execution: Execution)
        (test: float -> RankTrial)
        (limit: float)
        (trials: RankTrial[])
        : RankTrial[] =
        let rec between (low: RankTrial) (high: RankTrial) =
            execution.Cancellation.ThrowIfCancellationRequested()
            if verdict limit low = verdict limit high then
                []
            elif (high.Along - low.Along) * float (Steps <<< Halvings) < 1.5 then
                [ low; high ]
            else
                let middle = test (0.5 * (low.Along + high.Along))
                between low middle @ between middle high
        let sorted = trials |> Array.sortBy _.Along
        Workers.init execution (sorted.Length - 1) (fun k -> Array.ofList (between sorted[k] sorted[k + 1]))
        |> Array.concat
        |> Array.append sorted
        |> Array.distinctBy _.Along
        |> Array.sortBy _.Along

    /// The runs of accepted trials.
    let private pieces (limit: float) (trials: RankTrial[]) : RankTrial[] list =
        let isAccepted (k: int) =
            k >= 0 && k < trials.Length && verdict limit trials[k] = 0
        let ends (side: int) =
            [ 0 .. trials.Length - 1 ] |> List.filter (fun k -> isAccepted k && not (isAccepted (k + side)))
        List.map2 (fun first last -> trials[first..last]) (ends -1) (ends 1)

    /// The pieces of the path whose scores are within a limit, those within a tighter one, and every trial made.
    let run
        (execution: Execution)
        (spans: float[])
        (path: TrialPath)
        (limit: float, tighter: float)
        : RankTrial[] list * RankTrial[] list * RankTrial[] =
        let test = test spans path
        let across (low: float) (high: float) (steps: int) =
            Workers.init execution (steps + 1) (fun k -> test (min high (low + (high - low) * float k / float steps)))
        let stage (fraction: float) =
            Execution.report "Testing trial variograms" fraction execution
        stage 0.0
        let coarse = across 0.0 1.0 Steps |> refine execution test limit
        stage 0.5
        let fine =
            match Array.concat (pieces limit coarse) with
            | [||] -> coarse
            | accepted ->
                across accepted[0].Along (Array.last accepted).Along Slices
                |> Array.append coarse
                |> refine execution test limit
        stage 0.75
        pieces limit fine, pieces tighter (refine execution test tighter fine), fine
