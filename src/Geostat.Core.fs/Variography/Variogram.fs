namespace Geostat.Core

open System

/// How the differences in a bin become a semivariance.
[<RequireQualifiedAccess>]
type VariogramEstimator =
    /// Half the mean squared difference.
    | Matheron
    /// Cressie and Hawkins's (1980) fourth power of the mean root difference, which resists outliers.
    | Cressie

/// How to make an empirical variogram.
[<NoEquality; NoComparison>]
type VariogramOptions =
    {
        /// The longest distance. By default a third of the diagonal of the box round the sites.
        Cutoff: float option
        /// The width of a bin, which is open below and closed above. By default a fifteenth of the cutoff.
        BinWidth: float option
        /// A variogram for each of these directions. With none, all pairs are taken together.
        Bearings: Bearing list
        /// The largest angle, in degrees, between a pair and a direction.
        AngleTolerance: float
        /// The estimator.
        Estimator: VariogramEstimator
        /// A factor within whose levels pairs are formed.
        PairsWithin: string option
        /// A larger survey is cut to a random sample of this many observations.
        MaxPoints: int option
        /// The seed of that sample.
        SampleSeed: int
        /// Threads, cancellation and progress.
        Execution: Execution
    }

/// <summary>Options for empirical variograms.</summary>
/// <example><code>
/// let robust = { VariogramOptions.standard with Estimator = VariogramEstimator.Cressie; Cutoff = Some 50.0 }
/// </code></example>
[<RequireQualifiedAccess>]
module VariogramOptions =
    /// Matheron's estimator over all pairs and directions, in fifteen bins.
    let standard: VariogramOptions =
        {
            Cutoff = None
            BinWidth = None
            Bearings = []
            AngleTolerance = 22.5
            Estimator = VariogramEstimator.Matheron
            PairsWithin = None
            MaxPoints = None
            SampleSeed = 1
            Execution = Execution.standard
        }

/// The pairs in one class of distance and direction.
type VariogramBin =
    {
        /// None if all directions were taken together.
        Bearing: Bearing option
        /// The number of pairs.
        Pairs: int64
        /// Their mean distance.
        Distance: float
        /// The estimate.
        Semivariance: float
    }

/// An empirical variogram.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Variogram
    internal
    (
        sites: Sites,
        bins: VariogramBin list,
        coincident: VariogramBin option,
        cutoff: float,
        width: float,
        used: int,
        warnings: string list
    ) =
    /// The bins that have pairs, by direction and then by distance.
    member _.Bins: VariogramBin list = bins
    /// The pairs at one place, which are in no bin. They estimate the nugget directly.
    member _.Coincident: VariogramBin option = coincident
    /// The longest distance.
    member _.Cutoff: float = cutoff
    /// The width of a bin.
    member _.BinWidth: float = width
    /// The number of observations in the survey.
    member _.Observations: int = sites.Count
    /// The number that were paired, which is smaller after sampling.
    member _.PointsUsed: int = used
    /// What a user should know before relying on it.
    member _.Warnings: string list = warnings
    member internal _.Sites: Sites = sites

    member internal _.Display: string =
        let hasBearings = bins |> List.exists _.Bearing.IsSome
        let hasDips =
            bins |> List.exists (_.Bearing >> Option.exists (fun bearing -> bearing.Dip <> 0.0))
        let cells (azimuth: string) (dip: string) (rest: string list) =
            (if hasBearings then [ azimuth ] else []) @ (if hasDips then [ dip ] else []) @ rest
        let row (bin: VariogramBin) =
            cells
                (Figures.optional (Option.map _.Azimuth bin.Bearing))
                (Figures.optional (Option.map _.Dip bin.Bearing))
                [ Figures.figure bin.Distance; Text.count bin.Pairs; Figures.figure bin.Semivariance ]
        let heading = cells "azimuth" "dip" [ "distance"; "pairs"; "semivariance" ]
        Figures.summary
            ($"Empirical variogram of {Text.count (int64 used)} observations, up to {Figures.figure cutoff}"
             :: Figures.table (heading :: List.map row (Option.toList coincident @ bins)))
            warnings

    /// Its bins as a table, and any warnings.
    override this.ToString() : string = this.Display

/// A survey that is ready to have its pairs put in bins.
[<NoEquality; NoComparison>]
type internal Binning =
    {
        Longest: float
        Width: float
        /// The diagonal of the box round the sites.
        Diagonal: float
        /// The positions of the observations that are paired, group by group.
        Paired: int[][]
        /// For each direction, the sums over the pairs within each of some groups.
        SumsWithin: int[][] -> float[][]
        /// The bins of some sums that have pairs, from this one on. Bin 0 has the pairs at one place.
        BinsFrom: int -> float[][] -> VariogramBin list
    }

/// <summary>Empirical variograms.</summary>
/// <example><code>
/// let variogram = survey |> Variogram.empirical VariogramOptions.standard Trend.constant |> orFail
/// let points = [ for bin in variogram.Bins -> bin.Distance, bin.Semivariance ]
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Variogram =
    /// The most bins over all directions.
    [<Literal>]
    let private MostBins = 20000.0

    /// A lag of a lattice that rounding puts just past an edge or the cutoff still counts as on it.
    [<Literal>]
    let private Rounding = 1e-9

    /// Across a wider survey, north at its edge is far from north at its centre.
    [<Literal>]
    let private WorldwideKilometres = 4000.0

    /// The Cartesian coordinates of a survey and its residuals from a least-squares trend.
    let internal residuals (trend: Trend) (survey: Survey) : Result<float[][] * float[], GeostatError> =
        result {
            do!
                Combinations.check
                    [
                        Feature.PairMethod
                        if not survey.Responses.IsEmpty then
                            Feature.Responses
                    ]
            let! design = Design.create trend survey
            let axes = Frame.straight design.Spec.Frame survey.Sites
            do!
                Require.suitable
                    (Array.append axes [| survey.Response |]
                     |> Array.forall (fun column -> Vectors.inner column column < 1e200))
                    "The coordinates or the values are too large to square."
                    "Check for a no-data code among them."
            // Differences of the values themselves keep their ties exactly.
            let isLevel =
                design.Columns |> Array.forall _.Factors.IsEmpty && not (Sites.hasOffset survey.Sites)
            return axes, (if isLevel then survey.Response else design.Residuals)
        }

    let private diagonal (axes: float[][]) : float =
        let sides =
            axes |> Array.map (fun axis -> Linq.Enumerable.Max axis - Linq.Enumerable.Min axis)
        sqrt (Vectors.inner sides sides)

    let private check
        (options: VariogramOptions)
        (space: Space)
        (cutoff: float)
        (width: float)
        : Result<unit, GeostatError> =
        result {
            do!
                Require.parameter
                    (cutoff > 0.0 && cutoff < 1e150)
                    "The cutoff"
                    cutoff
                    "it must be a distance above zero"
            do! Require.positive "The width of a bin" width
            do!
                Require.parameter
                    (cutoff / width * float (max 1 options.Bearings.Length) <= MostBins)
                    "The width of a bin"
                    width
                    "that makes more than 20,000 bins. Use wider bins or a shorter cutoff"
            do!
                Require.suitable
                    (options.Bearings.IsEmpty || space <> Space.Line)
                    "Sites along a line have only one direction."
                    "Leave the azimuths out."
            do! options.Bearings |> Require.all (Bearing.check space)
            do!
                Require.parameter
                    (options.AngleTolerance >= 0.0 && options.AngleTolerance <= 90.0)
                    "The tolerance"
                    options.AngleTolerance
                    "it must be from 0 to 90 degrees"
            let most = defaultArg options.MaxPoints 2
            return! Require.parameter (most >= 2) "The most points" (float most) "a pair needs 2"
        }

    /// The positions of the observations that are paired, group by group.
    let private groupsOf (options: VariogramOptions) (sites: Sites) : Result<int[][], GeostatError> =
        let all = Array.init sites.Count id
        let used =
            match options.MaxPoints with
            | Some most when most < all.Length ->
                RandomStream.shuffle all (RandomStream.create options.SampleSeed 0)
                Array.take most all
            | _ -> all
        match options.PairsWithin with
        | Some name ->
            Sites.factor name sites
            |> Result.map (fun factor -> used |> Array.groupBy (fun i -> factor.Codes[i]) |> Array.map snd)
        | None -> Ok [| used |]

    let private conesOf (options: VariogramOptions) (space: Space) : (Bearing option * Cone)[] =
        let cone (bearing: Bearing) (degrees: float) : Cone =
            {
                Heading = Bearing.vector space bearing
                HalfAngle = degrees / 180.0 * Math.PI
                IsFlat = space = Space.Globe
            }
        match options.Bearings with
        | [] -> [| None, cone (Bearing.level 0.0) 90.0 |]
        | bearings -> [| for bearing in bearings -> Some bearing, cone bearing options.AngleTolerance |]

    let private binAt
        (estimator: VariogramEstimator)
        (bearing: Bearing option)
        (sums: float[])
        (bin: int)
        : VariogramBin option =
        let at = bin * PairSums.PerBin
        let pairs, mean = sums[at], sums[at + 2] / sums[at]
        if pairs = 0.0 then
            None
        else
            Some
                {
                    Bearing = bearing
                    Pairs = int64 pairs
                    Distance = sums[at + 1] / pairs
                    Semivariance = 0.5 * (if estimator.IsCressie then pown mean 4 / (0.457 + 0.494 / pairs) else mean)
                }

    let private warnings (count: int, used: int) (coincident: VariogramBin option) (isWorldwide: bool) : string list =
        [
            if used < count then
                "The variogram is of a random sample of "
                + Text.count (int64 used)
                + " of the "
                + Text.count (int64 count)
                + " observations."
            for bin in Option.toList coincident do
                Text.count bin.Pairs
                + " pairs at distance zero are in no bin. Their semivariance is "
                + Text.number bin.Semivariance
                + "."
            if isWorldwide then
                "Directions are taken at the centre of the sites, and thousands of kilometres away they differ from the compass."
        ]

    /// The longest distance, by default a third of the diagonal of the box round the sites.
    let internal cutoffOf (options: VariogramOptions) (axes: float[][]) : float =
        defaultArg options.Cutoff (diagonal axes / 3.0)

    let private widthOf (options: VariogramOptions) (cutoff: float) : float =
        defaultArg options.BinWidth (cutoff / 15.0)

    /// The cutoff and the width of a bin that these options give at some sites.
    let internal sizesOf (options: VariogramOptions) (sites: Sites) : float * float =
        let cutoff = cutoffOf options (Frame.straight (Frame.ofSites sites) sites)
        cutoff, widthOf options cutoff

    let internal binning (options: VariogramOptions) (trend: Trend) (survey: Survey) : Result<Binning, GeostatError> =
        result {
            let! axes, values = residuals trend survey
            let space, diagonal = Frame.spaceOf survey.Sites, diagonal axes
            do! Require.suitable (diagonal > 0.0) "All observations are at one place." "Check the coordinate columns."
            let cutoff = cutoffOf options axes
            let width = widthOf options cutoff
            do! check options space cutoff width
            let! groups = groupsOf options survey.Sites
            let count, cones =
                max 1 (int (ceil (cutoff / width - Rounding))), conesOf options space
            let edge (k: int) =
                (if k = count then cutoff else float k * width) * (1.0 + Rounding)
            let sumsWithin (groups: int[][]) =
                groups
                |> Array.map (fun members ->
                    PairSums.patches (Ordering.arrange members axes) (Ordering.arrange members [| values |]).[0])
                |> PairSums.compute
                    options.Execution
                    (Array.append [| -1.0 |] (Array.init (count + 1) edge))
                    (Array.map snd cones)
                    options.Estimator.IsCressie
            let binsFrom (first: int) (sums: float[][]) =
                [
                    for (bearing, _), own in Array.zip cones sums do
                        yield! List.choose (binAt options.Estimator bearing own) [ first..count ]
                ]

            return
                {
                    Longest = cutoff
                    Width = width
                    Diagonal = diagonal
                    Paired = groups
                    SumsWithin = sumsWithin
                    BinsFrom = binsFrom
                }
        }

    let internal requirePairs (cutoff: float) (bins: 'Bin list) : Result<unit, GeostatError> =
        Require.suitable
            (not bins.IsEmpty)
            ("No pair of sites lies within the cutoff of " + Text.number cutoff + ".")
            "Use a longer cutoff or, with directions, a wider tolerance."

    /// The variogram of the residuals from a trend that is fitted by ordinary least squares.
    let empirical (options: VariogramOptions) (trend: Trend) (survey: Survey) : Result<Variogram, GeostatError> =
        result {
            let! binning = binning options trend survey
            let sums = binning.SumsWithin binning.Paired
            let bins = binning.BinsFrom 1 sums
            do! requirePairs binning.Longest bins
            let coincident, used =
                binAt options.Estimator None sums[0] 0, Array.sumBy Array.length binning.Paired
            let isWorldwide =
                survey.Sites.IsLonLat && not options.Bearings.IsEmpty && binning.Diagonal > WorldwideKilometres
            return
                Variogram(
                    survey.Sites,
                    bins,
                    coincident,
                    binning.Longest,
                    binning.Width,
                    used,
                    warnings (survey.Count, used) coincident isWorldwide
                )
        }
