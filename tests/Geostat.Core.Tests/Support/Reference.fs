/// The published formulae, written plainly over Math.NET and sharing no arithmetic with the library.
module Geostat.Core.Tests.Reference

open System
open MathNet.Numerics
open MathNet.Numerics.LinearAlgebra
open Geostat.Core
open Geostat.Core.Tests.Cases

let private given parameter =
    match parameter with
    | Fixed value
    | StartAt value -> value
    | Free -> 1.0

let private radians parameter = given parameter * Math.PI / 180.0

let components anisotropy (h: float[]) =
    match anisotropy with
    | Isotropic range -> h |> Array.map (fun x -> x / given range)
    | AlongAxes(x, y, z) -> h |> Array.mapi (fun axis lag -> lag / given [| x; y; z |].[axis])
    | Ellipse(range, ratio, azimuth) ->
        let s, c = sin (radians azimuth), cos (radians azimuth)
        [| (h[0] * s + h[1] * c) / given range; (h[0] * c - h[1] * s) / (given range * given ratio) |]
    | Ellipsoid(range, minor, vertical, azimuth, dip, rake) ->
        let rotate angle (a, b) =
            a * cos angle + b * sin angle, b * cos angle - a * sin angle
        let x, y = rotate (Math.PI / 2.0 - radians azimuth) (h[0], h[1])
        let x, z = rotate (radians dip) (x, h[2])
        let y, z = rotate (radians rake) (y, z)
        [| x / given range; y / given minor; z / given vertical |]

let distance (geometry: Geometry) h =
    let exponent =
        match geometry.Metric with
        | Euclidean -> 2.0
        | CityBlock -> 1.0
        | Minkowski exponent -> exponent
    (components geometry.Anisotropy h |> Array.sumBy (fun u -> abs u ** exponent)) ** (1.0 / exponent)

let matern nu r =
    if r = 0.0 then
        1.0
    else
        r ** nu * SpecialFunctions.BesselK(nu, r) / (2.0 ** (nu - 1.0) * SpecialFunctions.Gamma nu)

let correlation family r =
    match family with
    | Exponential -> exp -r
    | Gaussian -> exp (-r * r)
    | Spherical -> if r < 1.0 then 1.0 - 1.5 * r + 0.5 * r ** 3.0 else 0.0
    | Matern nu -> matern (given nu) r
    | Whittle -> matern 1.0 r
    | PoweredExponential power -> exp -(r ** given power)
    | Custom(_, shape) -> (1.0 + r * r) ** -(given shape)

/// The covariance between two sets of sites. With `observed` they are one set, and the nugget is on the diagonal.
let covariance observed model (a: Sites) (b: Sites) =
    let label name (sites: Sites) i =
        sites.Factors[name].Levels[sites.Factors[name].Codes[i]]
    let rec entry model i j =
        let h = Array.init a.Dimension (fun axis -> a.Axes[axis][i] - b.Axes[axis][j])
        match model with
        | Nugget variance -> if observed && i = j then given variance else 0.0
        | Spatial(variance, family, geometry) -> given variance * correlation family (distance geometry h)
        | Intrinsic(slope, power, geometry) -> -(given slope) * distance geometry h ** given power
        | RandomEffect(factor, variance) -> if label factor a i = label factor b j then given variance else 0.0
        | Sum parts -> parts |> List.sumBy (fun part -> entry part i j)
        | ByGroup(factor, _, _, _) when label factor a i <> label factor b j -> 0.0
        | ByGroup(factor, _, settings, inner) ->
            let own = settings.TryFind $"nugget[{label factor a i}]"
            entry (own |> Option.fold (fun model nugget -> Parameters.set "nugget" nugget model |> ok) inner) i j
        | other -> failwith $"There is no formula here for {other}."
    CreateMatrix.Dense(a.Count, b.Count, fun i j -> entry model i j)

/// The columns of the trends that `Cases` generates.
let design trend (sites: Sites) =
    let columns =
        match trend with
        | KnownMean _ -> []
        | Regression(_, terms) ->
            Array.create sites.Count 1.0
            :: (terms
                |> List.collect (function
                    | Term.Covariate name -> [ sites.Covariates[name] ]
                    | Term.Factor name -> [ Array.map float sites.Factors[name].Codes ]
                    | _ -> List.ofArray sites.Axes))
    CreateMatrix.Dense(sites.Count, columns.Length, fun i j -> columns[j][i])

/// The known variance of each observation.
let knownVariances (survey: Survey) =
    Array.init survey.Count (fun i -> if survey.Errors.Length = 0 then 0.0 else survey.Errors[i] ** 2.0)

/// Generalized least squares on a case.
type Dense(case: Case) =
    let sites = case.Survey.Sites
    let v =
        covariance true case.Model sites sites
        + CreateMatrix.DenseOfDiagonalArray(knownVariances case.Survey)
    let x = design case.Trend sites
    let offset =
        match case.Trend with
        | KnownMean mean -> mean
        | _ -> 0.0
    let y, inverse = CreateVector.DenseOfArray case.Survey.Values - offset, v.Inverse()
    let hasTrend = x.ColumnCount > 0
    let spread = lazy ((x.Transpose() * inverse * x).Inverse())
    let p =
        if hasTrend then
            inverse - inverse * x * spread.Value * x.Transpose() * inverse
        else
            inverse

    member _.V = v
    member _.P = p
    member _.Py = p * y
    member _.Q = if case.Method = Method.Reml then p else inverse
    member _.Coefficients =
        if hasTrend then (spread.Value * x.Transpose() * inverse * y).ToArray() else [||]
    member _.StandardErrors =
        if hasTrend then spread.Value.Diagonal().PointwiseSqrt().ToArray() else [||]

    member _.LogLikelihood =
        let restricted = case.Method = Method.Reml && hasTrend
        let count = if restricted then sites.Count - x.ColumnCount else sites.Count
        let restriction = if restricted then -spread.Value.Cholesky().DeterminantLn else 0.0
        -0.5 * (float count * log (2.0 * Math.PI) + v.Cholesky().DeterminantLn + restriction + y * (p * y))

    /// The mean and the covariance of the signal at targets.
    member this.Krige(targets: Sites) =
        let c = covariance false case.Model targets sites
        let simple =
            covariance false case.Model targets targets - c * inverse * c.Transpose()
        if hasTrend then
            let x0 = design case.Trend targets
            let g = x0 - c * inverse * x
            x0 * CreateVector.DenseOfArray this.Coefficients + c * this.Py, simple + g * spread.Value * g.Transpose()
        else
            c * this.Py + offset, simple

/// The case with one parameter moved from its value in `fit`.
let moved (fit: Fit) (name: string) (by: float) (case: Case) =
    { case with Model = Parameters.start [ name, fit[name].Value + by ] case.Model |> ok }
