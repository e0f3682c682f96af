namespace Geostat.Core

/// A cut through a joint confidence region, at one accepted value of the nugget ratio or the shape.
type RankSlice =
    {
        /// Which piece of the region it cuts, counted from 0.
        Piece: int
        /// The value of the region's parameter. An infinite nugget ratio is pure noise.
        At: float
        /// The interval for the scale τ², which is the slope or the partial sill.
        ScaleBounds: float * float
        /// The interval for the nugget τ²η.
        NuggetBounds: float * float
    }

/// A slice with the variogram behind it, and the least and the most that this can be multiplied by.
[<NoEquality; NoComparison>]
type internal RankSection = { Slice: RankSlice; Unscaled: TrialVariogram; Multipliers: float * float }

/// What a rank-based analysis found.
[<NoEquality; NoComparison>]
type internal RankFindings =
    {
        JointLevel: float
        ContrastSpans: float[]
        FarthestSpan: float
        Scanned: string option
        JointPieces: (float * float) list
        OwnPieces: (float * float) list
        RatioBounds: (float * float) option
        HasUnboundedScale: bool
        Sections: RankSection[]
        Remarks: string list
        /// The sites of the survey, if there was one.
        Surveyed: Sites option
    }

/// A confidence region for the variogram τ²(η + γ(h)), from ranks. It may be empty, unbounded or in pieces.
[<Sealed>]
type RankRegion internal (findings: RankFindings) =
    let hull (bounds: RankSlice -> float * float) : (float * float) option =
        match findings.Sections |> Array.map (fun section -> bounds section.Slice) with
        | [||] -> None
        | all -> Some(all |> Array.map fst |> Array.min, all |> Array.map snd |> Array.max)

    /// The joint confidence level.
    member _.Level: float = findings.JointLevel
    /// The number of pairs or other contrasts.
    member _.ContrastCount: int = findings.ContrastSpans.Length
    /// What is estimated with the scale: `nuggetRatio`, or a shape such as `range`. None if the scale is all.
    member _.Parameter: string option = findings.Scanned
    /// The values of that parameter in the region, which were tested at half of the error rate.
    member _.Pieces: (float * float) list = findings.JointPieces
    /// The confidence set for that parameter alone, which has the whole error rate and so is smaller.
    member _.PiecesAlone: (float * float) list = findings.OwnPieces
    /// Whether every variogram of the family was rejected.
    member _.IsEmpty: bool = findings.Sections.Length = 0
    /// The region, cut at rising values of the parameter.
    member _.Slices: RankSlice list = [ for section in findings.Sections -> section.Slice ]
    /// The least and the greatest nugget ratio η in the region.
    member _.NuggetRatio: (float * float) option = findings.RatioBounds

    /// The least and the greatest scale τ² in the region.
    member _.Scale: (float * float) option =
        hull _.ScaleBounds
        |> Option.map (fun (low, high) -> low, (if findings.HasUnboundedScale then infinity else high))

    /// The least and the greatest nugget τ²η in the region.
    member _.Nugget: (float * float) option = hull _.NuggetBounds

    /// Distances at which to show bands: those of the contrasts if they are few, and else ten up to the longest.
    member _.Distances: float[] =
        match Array.distinct findings.ContrastSpans with
        | few when few.Length <= 10 -> Array.sort few
        | _ -> Array.init 10 (fun k -> float (k + 1) * findings.FarthestSpan / 10.0)

    /// What a user should know before relying on it.
    member _.Warnings: string list = findings.Remarks
    member internal _.Findings: RankFindings = findings

/// <summary>Projections of a region. They hold at its level for all distances and targets at once.</summary>
/// <example><code>
/// let bands =
///     RankIntervals.ofSurvey RankOptions.standard Trend.constant survey
///     |> Result.bind (RankRegion.bands [ 10.0; 20.0; 30.0 ])
///     |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module RankRegion =
    let private checkFilled (region: RankRegion) : Result<unit, GeostatError> =
        Require.suitable
            (not region.IsEmpty)
            "The confidence region is empty, so it has no projection."
            "Try another family, or a higher level."

    /// The bounds over the region of a quantity that is proportional to the scale, from its value in each section.
    let private project (region: RankRegion) (unscaled: float[]) : float * float =
        let scaled (side: float * float -> float) =
            (region.Findings.Sections, unscaled)
            ||> Array.map2 (fun section value -> side section.Multipliers * value)
        Array.min (scaled fst), Array.max (scaled snd)

    /// The bounds of the semivariance at each distance. At distance zero they are those of the nugget.
    let bands (distances: seq<float>) (region: RankRegion) : Result<(float * float)[], GeostatError> =
        let distances = Array.ofSeq distances
        let curve ({ Unscaled = trial }: RankSection) =
            Semivariance.along Space.Line trial.Shaped (Bearing.level 0.0) distances
            |> Result.map (Array.map (fun gamma -> trial.NoiseWeight + trial.SignalWeight * gamma))
        result {
            do! checkFilled region
            let! curves = region.Findings.Sections |> Require.each curve
            return curves |> Array.transpose |> Array.map (project region)
        }

    /// The ordinary kriging variance of the signal at the last of n points, from the others. It is the variance of
    /// that point's difference from the first, given the differences of the rest.
    let private unscaledVariance (trial: TrialVariogram) (n: int) (gamma: float[]) : float option =
        let covariance (i: int) (j: int) =
            trial.SignalWeight * (gamma[i] + gamma[j] - gamma[i * n + j])
            + trial.NoiseWeight * (if i = j && i < n - 1 then 2.0 else 1.0)
        let withTarget = Array.init (n - 2) (fun i -> covariance (i + 1) (n - 1))
        Matrix.init (n - 2) (n - 2) (fun i j -> if j <= i then covariance (i + 1) (j + 1) else 0.0)
        |> Symmetric.factor
        |> Option.map (fun lower ->
            max 0.0 (covariance (n - 1) (n - 1) - Vectors.inner withTarget (Symmetric.solveFactored lower withTarget)))

    let private atTargets
        (execution: Execution)
        (neighbours: int)
        (region: RankRegion)
        (data: float[][], targets: float[][])
        : (float * float) option[] =
        let sections, tree, bounds =
            region.Findings.Sections, KdTree.create execution data, Array.zeroCreate targets[0].Length
        let workspace () =
            NearestSearch.create neighbours tree,
            sections |> Array.map (fun section -> Semivariance.isotropic section.Unscaled.Shaped)
        Workers.forEachWith execution bounds.Length workspace (fun (search, semivariances) target ->
            let near =
                Array.init (NearestSearch.findAt search targets target) (fun k -> search.Indices[k])
            let axes =
                (Ordering.arrange near data, Ordering.arrange [| target |] targets) ||> Array.map2 Array.append
            let n = near.Length + 1
            let distances =
                Array.init (n * n) (fun k -> ClosePairs.distance axes (k / n) (k % n))
            let variances =
                (sections, semivariances)
                ||> Array.map2 (fun section semivariance ->
                    unscaledVariance section.Unscaled n (semivariance distances))
            if variances |> Array.forall Option.isSome then
                bounds[target] <- Some(project region (Array.map Option.get variances)))
        bounds

    /// The bounds of the variance of kriging the signal at each target from its nearest data, about an unknown constant.
    let krigingVariances
        (execution: Execution)
        (neighbours: int)
        (targets: Sites)
        (region: RankRegion)
        : Result<(float * float)[], GeostatError> =
        result {
            do! checkFilled region
            do!
                Require.parameter
                    (neighbours >= 2 && neighbours <= Engines.MostNeighbours)
                    "The number of neighbours"
                    (float neighbours)
                    $"it must be from 2 to {Engines.MostNeighbours}"
            do!
                Require.suitable
                    region.Findings.Surveyed.IsSome
                    "A table of pairs has no sites to krige from."
                    "Make the region from the survey itself."
            let sites = region.Findings.Surveyed.Value
            let frame = Frame.ofSites sites
            do! Frame.admit frame targets
            let bounds =
                atTargets execution neighbours region (Frame.straight frame sites, Frame.straight frame targets)
            match bounds |> Array.tryFindIndex Option.isNone with
            | Some i ->
                return!
                    Error(
                        GeostatError.Unsuitable(
                            $"The data round the target in row {targets.Row i} are singular under a variogram of the region.",
                            "Use fewer neighbours, or fix a nugget ratio above zero."
                        )
                    )
            | None -> return Array.map Option.get bounds
        }
