namespace Geostat.Core

open System

/// Which contrasts of a survey are ranked. The built-in ones are chosen from the sites alone.
[<RequireQualifiedAccess>]
type ContrastChoice =
    /// Differences of disjoint close pairs, which are taken to be uncorrelated.
    | Pairs
    /// Nearly one contrast for each site, whitened within neighbourhoods of up to 64 sites.
    | Whitened
    /// These, whitened in their order. Each has a weight for every observation, and its weights sum to zero.
    | Given of weights: float[][]

/// How to make a rank-based confidence region for the variogram τ²(η + γ(h)).
[<NoEquality; NoComparison>]
type RankOptions =
    {
        /// The joint confidence level.
        Confidence: float
        /// γ: one isotropic surface. Its variance or slope is τ², and stays free. One other parameter may be free, if η
        /// is given.
        Family: Covariance
        /// η, the nugget over τ². None estimates it.
        NuggetRatio: float option
        /// Which contrasts of a survey are used.
        Contrasts: ContrastChoice
        /// The longest distance that a built-in contrast spans.
        LongestSpan: float option
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>Options for rank-based regions.</summary>
/// <example><code>
/// let forRange = { RankOptions.standard with Family = Covariance.exponential; NuggetRatio = Some 0.1 }
/// </code></example>
[<RequireQualifiedAccess>]
module RankOptions =
    /// The 95% region for the nugget and the slope of a linear variogram, from pairs.
    let standard: RankOptions =
        {
            Confidence = 0.95
            Family = Covariance.linear
            NuggetRatio = None
            Contrasts = ContrastChoice.Pairs
            LongestSpan = None
            Execution = Execution.standard
        }

/// <summary>
/// Switzer's (1983) confidence regions, which need no Gaussian assumption for the nugget ratio or the shape.
/// </summary>
/// <example><code>
/// let region = survey |> RankIntervals.ofSurvey RankOptions.standard Trend.constant |> orFail
/// let nugget, slope = region.Nugget, region.Scale
/// </code></example>
[<RequireQualifiedAccess>]
module RankIntervals =
    /// The slot of the free shape, if there is one.
    let private freeShape (options: RankOptions) (layout: ParameterLayout) : Result<int option, GeostatError> =
        let isPlain (surface: SurfaceLayout) =
            surface.Geometry.Anisotropy.IsIsotropic && Geometry.exponent surface.Geometry.Metric = 2.0
        result {
            do!
                Require.suitable
                    ((Covariance.parts layout.Model).Length = 1
                     && layout.Surfaces.Length = 1
                     && isPlain layout.Surfaces[0])
                    "Rank intervals are for one isotropic surface, with the nugget given as a ratio."
                    "Use a single family, or a likelihood fit with profile intervals."
            let scale = ParameterLayout.scaleSlot layout.Surfaces[0]
            do!
                Require.suitable
                    layout.Slots[scale].IsFree
                    "The scale is always estimated."
                    "Do not fix the variance or the slope."
            let free =
                Array.init layout.Slots.Length id |> Array.filter (fun i -> i <> scale && layout.Slots[i].IsFree)
            let unknown =
                [ for i in free -> layout.Slots[i].Name ]
                @ (if options.NuggetRatio.IsNone then [ "the nugget ratio" ] else [])
            do!
                Require.suitable
                    (unknown.Length <= 1)
                    $"A rank region has the scale and one other parameter, but {Text.list unknown} are unknown."
                    "Give values to all but one, or use a likelihood fit with profile intervals."
            return Array.tryHead free
        }

    let private fieldOf (layout: ParameterLayout) (shape: float) : Field =
        let value (slot: Slot) =
            match slot.Setting with
            | Fixed value -> value
            | _ -> if slot.Role.IsLinear then 1.0 else shape
        (Lowering.ofValues layout 0.0 (Array.map value layout.Slots)).Fields[0]

    let private weightsOf (trial: TrialVariogram) : float * float = trial.NoiseWeight, trial.SignalWeight

    /// From no nugget to pure noise. Half way, the nugget equals γ at the mean span.
    let private ratioPath (contrasts: Contrasts) (field: Field) : TrialPath =
        let typical = (Semivariance.isotropic field [| Array.average contrasts.Spans |])[0]
        {
            VariogramAt =
                fun t ->
                    {
                        Tried = typical * t / (1.0 - t)
                        Shaped = field
                        NoiseWeight = t
                        SignalWeight = (1.0 - t) / typical
                    }
            WhitenFor = weightsOf >> contrasts.WhitenUnder field
            Steepening = -1.0
        }

    /// Over the bounds of a shape, or over ranges from a tenth of the shortest span to a hundred times the longest.
    let private shapePath (contrasts: Contrasts) (layout: ParameterLayout) (slot: Slot) (ratio: float) : TrialPath =
        let lowest, highest =
            match slot.Role with
            | Role.Shape(lowest, highest) -> (if lowest > 0.0 then lowest else Parameterization.LeastPower), highest
            | _ ->
                0.1 * (contrasts.Spans |> Array.filter (fun span -> span > 0.0) |> Array.min),
                100.0 * contrasts.Farthest
        let variogramAt (t: float) : TrialVariogram =
            let shape = min highest (lowest * (highest / lowest) ** t)
            { Tried = shape; Shaped = fieldOf layout shape; NoiseWeight = ratio; SignalWeight = 1.0 }
        {
            VariogramAt = variogramAt
            WhitenFor = (fun trial -> contrasts.WhitenUnder trial.Shaped (weightsOf trial))
            Steepening = 1.0
        }

    /// The normal score that leaves this error rate in its two tails.
    let private limit (errorRate: float) : float =
        -(StandardNormal.quantile (0.5 * errorRate))

    /// The interval for the mean square of a trial, at a normal score.
    type private ScaleInterval = float -> RankTrial -> float * float

    /// Switzer's own, which is symmetric and takes the contrasts as independent.
    let private symmetric (z: float) (trial: RankTrial) : float * float =
        max 0.0 (trial.MeanSquare - z * trial.MeanSquareError), trial.MeanSquare + z * trial.MeanSquareError

    /// A mean square is skewed, and its logarithm is nearly normal, with a bias of half its variance.
    let private logarithmic (relativeError: RankTrial -> float) (z: float) (trial: RankTrial) : float * float =
        let error = relativeError trial
        let centre = trial.MeanSquare * exp (0.5 * error * error)
        centre * exp (-z * error), centre * exp (z * error)

    let private section (interval: RankTrial -> float * float) (piece: int) (trial: RankTrial) : RankSection =
        let low, high = interval trial
        let times (weight: float) = weight * low, weight * high
        let assumed = trial.Assumed
        {
            Slice =
                {
                    Piece = piece
                    At = assumed.Tried
                    ScaleBounds = times assumed.SignalWeight
                    NuggetBounds = times assumed.NoiseWeight
                }
            Unscaled = assumed
            Multipliers = low, high
        }

    let private remarks
        (shape: Slot option)
        (spans: float[])
        (pieces: (float * float) list)
        (trials: RankTrial[])
        : string list =
        [
            if shape.IsNone && Array.contains 0.0 spans then
                "Some sites are repeated. Ranks hardly notice a few large contrasts, so a tiny nugget ratio may pass with a huge scale. Estimate the nugget from the repeats."
            if pieces.IsEmpty then
                "The region is empty: every variogram of this family is rejected. Try another family or nugget ratio, a trend, or shorter contrasts."
            if pieces.Length > 1 then
                $"The region is in {pieces.Length} pieces, and its overall bounds span the gaps between them."
            if pieces |> List.exists (snd >> Double.IsInfinity) then
                if shape.IsNone then
                    "The nugget ratio has no upper bound: the contrasts could be pure noise."
                else
                    "The range has no upper bound: the contrasts show no sill. Slices and projections stop at 100 times the longest of them."
            if shape.IsSome && trials |> Array.exists _.RankScore.IsNone then
                $"Some values of '{shape.Value.Name}' make the contrasts singular, and are left out. A nugget ratio above zero avoids that."
        ]

    /// Two stages at half of the error rate each: the parameter from ranks, and then the scale at each accepted value.
    let private joint
        (options: RankOptions)
        (contrasts: Contrasts, interval: ScaleInterval)
        (layout: ParameterLayout)
        (shape: Slot option)
        (start: RankFindings)
        : RankFindings =
        let errorRate, isRange =
            1.0 - options.Confidence, shape |> Option.exists _.Role.IsRange
        let path =
            match shape with
            | Some slot -> shapePath contrasts layout slot options.NuggetRatio.Value
            | None -> ratioPath contrasts (fieldOf layout 1.0)
        let accepted, alone, trials =
            RankScan.run options.Execution contrasts.Spans path (limit (0.5 * errorRate), limit errorRate)
        let value (trial: RankTrial) =
            match trial.Along with
            | 0.0 when isRange -> 0.0
            | 1.0 when isRange -> infinity
            | _ -> trial.Assumed.Tried
        let bounds (piece: RankTrial[]) =
            value piece[0], value (Array.last piece)
        let pieces = List.map bounds accepted
        { start with
            Scanned = Some(shape |> Option.map _.Name |> Option.defaultValue "nuggetRatio")
            JointPieces = pieces
            OwnPieces = List.map bounds alone
            RatioBounds =
                List.tryLast pieces
                |> Option.map (fun (_, high) -> defaultArg start.RatioBounds (fst pieces.Head, high))
            HasUnboundedScale =
                isRange && options.NuggetRatio = Some 0.0 && pieces |> List.exists (snd >> Double.IsInfinity)
            Sections = accepted |> List.mapi (section (interval (limit (0.5 * errorRate))) >> Array.map) |> Array.concat
            Remarks = remarks shape contrasts.Spans pieces trials
        }

    let private scaleAlone
        (options: RankOptions)
        (contrasts: Contrasts, interval: ScaleInterval)
        (layout: ParameterLayout)
        (start: RankFindings)
        : Result<RankFindings, GeostatError> =
        let ratio = options.NuggetRatio.Value
        let assumed: TrialVariogram =
            { Tried = ratio; Shaped = fieldOf layout 1.0; NoiseWeight = ratio; SignalWeight = 1.0 }
        match contrasts.WhitenUnder assumed.Shaped (weightsOf assumed) with
        | Some whitened ->
            let trial = RankScan.summarize 0.0 assumed None whitened.WhitenedSquares
            Ok
                { start with
                    Sections = [| section (interval (limit (1.0 - options.Confidence))) 0 trial |]
                }
        | None ->
            Error(
                GeostatError.Unsuitable(
                    "The contrasts are singular under this variogram, as at a repeated site.",
                    "Use a larger nugget ratio."
                )
            )

    let private check (options: RankOptions) (contrasts: Contrasts) (isScanned: bool) : Result<unit, GeostatError> =
        let ratio, count = defaultArg options.NuggetRatio 0.0, contrasts.Spans.Length
        result {
            do! Require.level options.Confidence
            do! Require.parameter (ratio >= 0.0 && ratio < 1e100) "The nugget ratio" ratio "it must be zero or more"
            do!
                Require.suitable
                    (count >= Spearman.LeastCount)
                    $"There are {count} pairs or contrasts, too few for ranks, which need {Spearman.LeastCount}."
                    "Use whitened contrasts, which are twice as many as pairs, allow longer ones, or use a likelihood fit with profile intervals."
            return!
                Require.suitable
                    (not isScanned || Spearman.varies contrasts.Spans)
                    "All pairs or contrasts span the same distance, which cannot tell a nugget or a shape from the scale."
                    "Allow longer ones, or give the nugget ratio and the shape to get the scale alone."
        }

    let private region
        (options: RankOptions)
        (sites: Sites option)
        (interval: ScaleInterval)
        (contrasts: Contrasts)
        : Result<RankRegion, GeostatError> =
        result {
            let! layout = Layout.create (Sites.ofX []) options.Family
            let! shape = freeShape options layout
            let isScanned = shape.IsSome || options.NuggetRatio.IsNone
            do! check options contrasts isScanned
            do!
                Require.suitable
                    (contrasts.WhitenUnder (fieldOf layout 1.0) (1.0, 0.0)
                     |> Option.exists (_.WhitenedSquares >> Array.exists (fun square -> square > 0.0)))
                    "Every difference is zero, so there is no variation to model."
                    "Check that the right column was chosen."
            let start =
                {
                    JointLevel = options.Confidence
                    ContrastSpans = contrasts.Spans
                    FarthestSpan = contrasts.Farthest
                    Scanned = None
                    JointPieces = []
                    OwnPieces = []
                    RatioBounds = options.NuggetRatio |> Option.map (fun ratio -> ratio, ratio)
                    HasUnboundedScale = false
                    Sections = [||]
                    Remarks = []
                    Surveyed = sites
                }
            let! findings =
                if isScanned then
                    Ok(
                        joint
                            options
                            (contrasts, interval)
                            layout
                            (shape |> Option.map (fun i -> layout.Slots[i]))
                            start
                    )
                else
                    scaleAlone options (contrasts, interval) layout start
            return RankRegion findings
        }

    /// Pairs whose sites are the rows of a table, which errors quote.
    let internal ofRows (options: RankOptions) (rows: Sites) (halfSquares: float[]) : Result<RankRegion, GeostatError> =
        let check (name: string, values: float[]) =
            Sites.checkColumn rows name values
            |> Result.bind (fun () ->
                match values |> Array.tryFindIndex (fun value -> value < 0.0 || value > 1e100) with
                | Some i -> Error(GeostatError.OutOfRange(name, rows.Row i, values[i], "it must be from 0 to 1e100"))
                | None -> Ok())
        result {
            do! [ "distance", rows.Axes[0]; "half_squared_difference", halfSquares ] |> Require.all check
            do!
                Require.suitable
                    (options.Contrasts.IsPairs && options.LongestSpan.IsNone)
                    "These pairs are already chosen, so no other contrasts or longest distance apply."
                    "Leave those out, or give the survey itself."
            return! Contrasts.ofPairs (rows.Axes[0], halfSquares) |> region options None symmetric
        }

    /// The region from disjoint pairs that are far enough from each other to be uncorrelated.
    let ofPairs
        (options: RankOptions)
        (distances: seq<float>)
        (halfSquaredDifferences: seq<float>)
        : Result<RankRegion, GeostatError> =
        ofRows options (Sites.ofX distances) (Array.ofSeq halfSquaredDifferences)

    /// The region from a survey's residuals about a least-squares trend.
    let ofSurvey (options: RankOptions) (trend: Trend) (survey: Survey) : Result<RankRegion, GeostatError> =
        result {
            do! Option.toList options.LongestSpan |> Require.all (Require.positive "The longest distance")
            let! axes, values = Variogram.residuals trend survey
            let within, candidates =
                defaultArg options.LongestSpan infinity,
                (if options.LongestSpan.IsSome then ClosePairs.ManyCandidates else ClosePairs.FewCandidates)
            let pairs =
                ClosePairs.choose options.Execution candidates within axes (ClosePairs.scrambled axes)
            let! contrasts =
                match options.Contrasts with
                | ContrastChoice.Pairs -> Ok(Contrasts.ofPairs (ClosePairs.measure axes values pairs))
                | ContrastChoice.Whitened -> Ok(Contrasts.ofNeighbourhoods options.Execution within axes values)
                | ContrastChoice.Given weights -> Contrasts.ofWeights axes values weights
            let error =
                ScaleError.ofSurvey (axes, values) (pairs, options.Contrasts.IsPairs) contrasts.Spans.Length
            return! region options (Some survey.Sites) (logarithmic error) contrasts
        }
