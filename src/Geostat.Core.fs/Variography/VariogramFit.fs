namespace Geostat.Core

open System

/// The weight of a bin in a least-squares fit.
[<RequireQualifiedAccess>]
type VariogramWeights =
    /// Its pairs over its squared distance, which is gstat's default.
    | Distance
    /// Its pairs over the squared semivariance of the model (Cressie 1985).
    | Cressie
    /// Its pairs.
    | Pairs
    /// The same for every bin.
    | Equal

/// A model fitted to an empirical variogram by least squares. It has no standard errors, as the bins are correlated.
[<Sealed>]
type VariogramFit
    internal (layout: ParameterLayout, values: float[], squares: float, converged: bool, warnings: string list) =
    /// Every parameter, by name.
    member _.Parameters: (string * float) list =
        [ for slot, value in Array.zip layout.Slots values -> slot.Name, value ]
    /// The model with every parameter fixed at its estimate.
    member _.Covariance: Covariance =
        ParameterLayout.withSettings (fun i -> Fixed values[i]) layout
    /// The weighted sum of squares that was minimized.
    member _.SumOfSquares: float = squares
    /// Whether a minimum was reached.
    member _.Converged: bool = converged
    /// What a user should know before relying on the fit.
    member _.Warnings: string list = warnings

    /// The model's semivariances at these distances along a direction. At distance zero that is the nugget.
    member _.Semivariance(bearing: Bearing, distances: seq<float>) : Result<float[], GeostatError> =
        Semivariance.along layout.Space (Lowering.ofValues layout 0.0 values).Fields[0] bearing distances

/// <summary>The classical fit of a variogram model.</summary>
/// <example><code>
/// let spherical = Covariance.withNugget Covariance.spherical
/// let fitted =
///     Variogram.empirical VariogramOptions.standard Trend.constant survey
///     |> Result.bind (VariogramFit.leastSquares VariogramWeights.Distance spherical)
///     |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module VariogramFit =
    /// Nearly a Gauss-Newton step, which a poor start soon shortens.
    [<Literal>]
    let private FirstDamping = 1e-2

    /// A descent that takes more steps is crawling along a valley that the bins do not determine.
    [<Literal>]
    let private MostSteps = 500

    /// The weighted residuals at a point of a parameterization, with their derivatives along each coordinate.
    [<NoEquality; NoComparison>]
    type private Residuals = { Position: float[]; Weighted: float[]; Jacobian: float[][]; Squares: float }

    let private residualsOf
        (weights: VariogramWeights)
        (bins: VariogramBin[])
        (layout: ParameterLayout)
        (parameterization: Parameterization)
        : float[] -> Residuals =
        let direction (i: int) =
            Bearing.vector layout.Space (defaultArg bins[i].Bearing (Bearing.level 0.0))
        let lags =
            Semivariance.lags parameterization.Free.Length direction (bins |> Array.map _.Distance)
        let residual (bin: VariogramBin) (model: float) =
            let root, gap = sqrt (float bin.Pairs), model - bin.Semivariance
            match weights with
            | VariogramWeights.Distance -> root * gap / bin.Distance, root / bin.Distance
            | VariogramWeights.Cressie -> root * gap / model, root * bin.Semivariance / (model * model)
            | VariogramWeights.Pairs -> root * gap, root
            | VariogramWeights.Equal -> gap, 1.0
        fun position ->
            let field = (Lowering.ofCoordinates layout 0.0 parameterization position).Fields[0]
            lags.Derivatives |> Array.iter Array.Clear
            PairKernel.fill field lags (bins.Length + 1)
            let weighted, byModel =
                Semivariance.below bins.Length field.Nugget.Variance lags.Value
                |> Array.map2 residual bins
                |> Array.unzip
            let column (k: int) (derivatives: float[]) =
                Semivariance.below
                    bins.Length
                    (if field.Nugget.Coordinate = k then field.Nugget.Derivative else 0.0)
                    derivatives
                |> Array.map2 (*) byModel
            let squares = Vectors.inner weighted weighted
            {
                Position = position
                Weighted = weighted
                Jacobian = Array.mapi column lags.Derivatives
                Squares = if Double.IsNaN squares then infinity else squares
            }

    /// A Levenberg-Marquardt step, in which a coordinate that presses on its bound is held.
    let private step (parameterization: Parameterization) (damping: float) (here: Residuals) : float[] option =
        let downhill =
            here.Jacobian |> Array.map (fun column -> -(Vectors.inner column here.Weighted))
        let moving =
            Array.init downhill.Length id
            |> Array.filter (fun k ->
                if downhill[k] < 0.0 then
                    here.Position[k] > parameterization.Lower[k]
                else
                    here.Position[k] < parameterization.Upper[k])
        let size =
            moving |> Array.sumBy (fun k -> Vectors.inner here.Jacobian[k] here.Jacobian[k])
        let normal =
            Matrix.init moving.Length moving.Length (fun i j ->
                Vectors.inner here.Jacobian[moving[i]] here.Jacobian[moving[j]]
                + (if i = j then damping * size else 0.0))
        (if size > 0.0 then Symmetric.factor normal else None)
        |> Option.map (fun lower ->
            let change, next =
                Symmetric.solveFactored lower (moving |> Array.map (fun k -> downhill[k])), Array.copy here.Position
            let shrink = 1.0 / max 1.0 (change |> Array.map abs |> Array.max)
            moving
            |> Array.iteri (fun i k ->
                next[k] <-
                    Math.Clamp(next[k] + shrink * change[i], parameterization.Lower[k], parameterization.Upper[k]))
            next)

    let private descend
        (parameterization: Parameterization)
        (evaluate: float[] -> Residuals)
        (start: float[])
        : Residuals * bool =
        let rec from (here: Residuals) (damping: float) (left: int) =
            match step parameterization damping here |> Option.map evaluate with
            | Some next when next.Squares < here.Squares ->
                if here.Squares - next.Squares < 1e-11 * here.Squares && damping < 1e-6 then next, true
                elif left = 0 then next, false
                else from next (max 1e-13 (damping / 5.0)) (left - 1)
            | _ when damping > 1e4 -> here, true
            | _ -> from here (damping * 6.0) left
        from
            (evaluate (
                Array.init start.Length (fun k ->
                    Math.Clamp(start[k], parameterization.Lower[k], parameterization.Upper[k]))
            ))
            FirstDamping
            MostSteps

    /// Starting values about a range. In a sum, each surface has `spacing` times the range of the one before.
    let private start (layout: ParameterLayout) (sill: float, longest: float) (range: float, spacing: float) : float[] =
        let share = sill / float (max 1 layout.Surfaces.Length)
        layout.Slots
        |> Array.map (fun slot ->
            let usual =
                match slot.Role with
                | Role.Variance -> 0.8 * share
                | Role.Slope -> share / longest
                | Role.TimeRange
                | Role.Range -> range * pown spacing slot.Label.Surface
                | Role.RelativeRange
                | Role.Ratio -> 1.0
                | Role.Scale typical -> typical
                | Role.Coefficient _
                | Role.Angle -> 0.0
                | Role.Between(lowest, highest)
                | Role.OfResponse(lowest, highest)
                | Role.Shape(lowest, highest) -> Math.Clamp(1.0, lowest, highest)
                | Role.Nugget
                | Role.Effect -> 0.2 * sill
            defaultArg (ParameterLayout.given slot) usual)

    /// The different directions that a geometry needs to be told from the bins.
    let private directionsNeeded (layout: ParameterLayout) (surface: SurfaceLayout) : int =
        let free =
            surface.Slots.Values
            |> Seq.filter (fun i ->
                layout.Slots[i].IsFree && not (layout.Slots[i].Role.IsLinear || layout.Slots[i].Role.IsShape))
            |> Seq.length
        if
            layout.Space = Space.Line
            || (surface.Geometry.Anisotropy.IsIsotropic && Geometry.exponent surface.Geometry.Metric = 2.0)
        then
            0
        else
            max 1 (free + (if surface.Part.IsIntrinsic then 1 else 0))

    let private check (layout: ParameterLayout) (bins: VariogramBin[]) : Result<unit, GeostatError> =
        let directions =
            bins
            |> Array.choose _.Bearing
            |> Array.distinctBy (fun b -> Ellipsoids.halfTurn b.Azimuth, b.Dip)
            |> Array.length
        let needed =
            layout.Surfaces |> Array.fold (fun most surface -> max most (directionsNeeded layout surface)) 0
        let free = layout.Slots |> Array.filter _.IsFree |> Array.length
        result {
            do!
                Require.suitable
                    (layout.Effects.Length + layout.Columns.Length + layout.Bases.Length = 0 && not layout.GroupsDiffer)
                    "A variogram cannot tell random effects, anything that depends on covariates, or parameters that differ among groups."
                    "Fit such a model by likelihood, or make a variogram of each group."
            do!
                Require.suitable
                    (directions >= needed)
                    $"This anisotropy needs variograms in {needed} directions, and there are {directions}."
                    "Give more azimuths, or fit an isotropic model."
            do!
                Require.suitable
                    (bins.Length >= free)
                    $"The variogram has {bins.Length} bins, too few for {free} parameters."
                    "Use narrower bins, a longer cutoff or a simpler model."
            return!
                Require.suitable
                    (bins |> Array.exists (fun bin -> bin.Semivariance > 0.0))
                    "The variogram is zero everywhere, so there is nothing to fit."
                    "Check that the right column was chosen."
        }

    let private warnings (layout: ParameterLayout) (longest: float) (converged: bool) (values: float[]) : string list =
        [
            if not converged then
                "The least-squares fit did not converge: the bins hardly tell some of its parameters apart."
            for slot, value in Array.zip layout.Slots values do
                if slot.IsFree && slot.Role.IsRange && value > 3.0 * longest then
                    $"'{slot.Name}' is far beyond the last bin: the variogram shows no sill. Try a trend, a longer cutoff or the linear family."
        ]

    /// Minimizes the weighted squared differences between a model and the bins, from several starting ranges. A
    /// directional bin is compared with the model along its central direction.
    let leastSquares
        (weights: VariogramWeights)
        (model: Covariance)
        (variogram: Variogram)
        : Result<VariogramFit, GeostatError> =
        result {
            let bins = Array.ofList variogram.Bins
            let! layout = Layout.create variogram.Sites model
            do!
                Require.suitable
                    layout.Form.IsNone
                    "A model in time cannot be fitted to a variogram in space."
                    "Fit it by its likelihood."
            do! check layout bins
            let distances, sill =
                bins |> Array.map _.Distance, bins |> Array.averageBy _.Semivariance
            let longest = Array.max distances
            let parameterization =
                Parameterization.working
                    layout
                    { Spacing = Array.min distances; Extent = longest; IsCollinear = false; InTime = None }
                    [| sill |]
            let best, converged =
                Array.allPairs (Array.init 10 (fun k -> 1.5 * longest * pown 0.65 k)) [| 0.25; 4.0 |]
                |> Array.map (start layout (sill, longest))
                |> Array.distinct
                |> Array.map (
                    parameterization.Coordinates
                    >> descend parameterization (residualsOf weights bins layout parameterization)
                )
                |> Array.minBy (fun (found, _) -> found.Squares)
            do!
                Require.suitable
                    (Double.IsFinite best.Squares)
                    "The model's semivariance is zero at a bin, so Cressie's weights do not exist."
                    "Let the nugget be estimated, or use other weights."
            let values = ParameterLayout.tidy layout (parameterization.Values best.Position)
            return VariogramFit(layout, values, best.Squares, converged, warnings layout longest converged values)
        }
