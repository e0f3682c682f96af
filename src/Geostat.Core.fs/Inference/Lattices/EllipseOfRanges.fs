namespace Geostat.Core

open System

/// An ellipse through the ranges of a lattice's variograms in four directions.
type EllipseOfRanges =
    {
        /// The longest range.
        Range: float
        /// The shortest range over the longest.
        Ratio: float
        /// The direction of the longest, in degrees clockwise from north.
        Azimuth: float
        /// The semivariance at which the ranges were read.
        Level: float
        /// The azimuth of each axis and diagonal, with the range along it.
        Directions: (float * float) list
    }

/// <summary>
/// The ellipse of ranges (Mardia 1980, section 3.2), which shows the direction of anisotropy without a model.
/// </summary>
/// <example><code>
/// let azimuth = (survey |> EllipseOfRanges.fit Trend.constant |> orFail).Azimuth
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module EllipseOfRanges =
    [<Literal>]
    let private Otherwise = "Fit a model with full anisotropy instead."

    /// The lags at which a variogram, which starts from zero, first reaches a level.
    let private crossing (level: float) (curve: float[]) : float =
        let k = curve |> Array.findIndex (fun value -> value >= level)
        let before = if k = 0 then 0.0 else curve[k - 1]
        float k + (level - before) / (curve[k] - before)

    /// Fits 1/range² = u′Λu over the unit directions u, by least squares.
    let private through (level: float) (ends: (float * float)[]) : EllipseOfRanges option =
        let azimuth (x: float, y: float) =
            Ellipsoids.halfTurn (Double.RadiansToDegrees(atan2 x y))
        let terms (x: float, y: float) =
            [| x * x; 2.0 * x * y; y * y; 1.0 |] |> Array.map (fun term -> term / (x * x + y * y))
        let rows = Array.map terms ends
        let sums =
            Matrix.init 4 4 (fun i j -> rows |> Array.sumBy (fun row -> row[i] * row[j]))
        Symmetric.factor (Symmetric.select [| 0; 1; 2 |] sums)
        |> Option.bind (fun lower ->
            let form = Symmetric.solveFactored lower (Array.take 3 (Matrix.row 3 sums))
            let middle, half =
                0.5 * (form[0] + form[2]), Double.Hypot(0.5 * (form[0] - form[2]), form[1])
            if half < middle then
                Some
                    {
                        Range = 1.0 / sqrt (middle - half)
                        Ratio = sqrt ((middle - half) / (middle + half))
                        Azimuth =
                            Ellipsoids.halfTurn (
                                0.5 * Double.RadiansToDegrees(atan2 (-2.0 * form[1]) (form[0] - form[2]))
                            )
                        Level = level
                        Directions = [ for x, y in ends -> azimuth (x, y), Double.Hypot(x, y) ]
                    }
            else
                None)

    /// Reads the ranges off the variograms of the least-squares residuals, where they reach 90% of the variance, or
    /// else the highest level that all of them reach within half of the lattice.
    let fit (trend: Trend) (survey: Survey) : Result<EllipseOfRanges, GeostatError> =
        result {
            let! plane = PlaneLattice.create trend survey
            let most = LatticeVariograms.mostLags plane
            let layout = LatticeVariograms.layout plane (min 200 ((most + 1) / 2))
            let observed = LatticeVariograms.observed plane layout
            let isUsable (direction: int) (k: int) =
                LatticeVariograms.pairsAt layout direction (k + 1) >= LatticeVariograms.FewestPairs
            let curves =
                observed.Semivariances
                |> Array.mapi (fun direction curve ->
                    Array.indexed curve |> Array.takeWhile (fst >> isUsable direction) |> Array.map snd)
            do!
                Require.suitable
                    (curves |> Array.forall (fun curve -> curve.Length >= 2))
                    "There are too few pairs for variograms in four directions."
                    Otherwise
            let level =
                min (0.9 * observed.Variance) (curves |> Array.map Array.max |> Array.min)
            do!
                Require.suitable
                    (curves |> Array.exists (fun curve -> curve[0] < level))
                    "The variograms level off within the first lag, so they show no range."
                    Otherwise
            let dx, dy, longer =
                plane.Mesh.Steps[0], plane.Mesh.Steps[1], Array.max plane.Lattice.Spacings
            let ends =
                ([| longer, 0.0; 0.0, longer; dx, dy; -dx, dy |], Array.map (crossing level) curves)
                ||> Array.map2 (fun (x, y) lags -> lags * x, lags * y)
            match through level ends with
            | Some ellipse -> return ellipse
            | None ->
                return!
                    Error(
                        GeostatError.Unsuitable("The ranges in four directions do not lie near an ellipse.", Otherwise)
                    )
        }
