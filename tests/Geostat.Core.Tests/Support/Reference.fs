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

let private qualified (name: string) (levels: string list) =
    (if name.EndsWith ']' then name.TrimEnd ']' + "," else name + "[") + String.concat "," levels + "]"

/// The covariance between two sets of sites, which are of the first response unless they have their own. With `observed`
/// they are one set, which has the nugget.
let private covarianceOf (responses: string[]) observed model (a: Sites) (b: Sites) =
    let label name (sites: Sites) i =
        sites.Factors[name].Levels[sites.Factors[name].Codes[i]]
    let rec flatten (settings: Map<string, Parameter>, grouping, parts) model =
        match model with
        | Sum items -> List.fold flatten (settings, grouping, parts) items
        | ByGroup(factor, _, own, inner) -> flatten (Map.foldBack Map.add own settings, Some factor, parts) inner
        | Coregional(_, own, inner) -> flatten (Map.foldBack Map.add own settings, grouping, parts) inner
        | part -> settings, grouping, parts @ [ part ]
    let settings, grouping, parts = flatten (Map.empty, None, []) model
    let factorsOf part =
        match part with
        | Product factors -> factors
        | only -> [ only ]
    let surfaces =
        parts |> List.filter (fun part -> (factorsOf part).Head.IsSpatial || (factorsOf part).Head.IsInTime)
    let entry i j =
        let h = Array.init a.Dimension (fun axis -> a.Axes[axis][i] - b.Axes[axis][j])
        let group, p, q =
            [ for name in Option.toList grouping -> label name a i ], a.Response i, b.Response j
        let find name own usual =
            [ own @ group; own ]
            |> List.tryPick (qualified name >> settings.TryFind)
            |> Option.defaultValue usual
            |> given
        // A variance, or for two responses their covariance.
        let scale (name: string) usual =
            let own r = find name [ responses[r] ] usual
            if responses.Length = 0 then
                find name [] usual
            elif p = q then
                own p
            else
                let ofPair =
                    name
                        .Replace("variance", "correlation")
                        .Replace("Variance", "Correlation")
                        .Replace("nugget", "nuggetCorrelation")
                sqrt (own p * own q) * find ofPair [ responses[min p q]; responses[max p q] ] (Fixed 0.0)
        let unscaled factor =
            match factor with
            | Spatial(_, family, geometry) -> correlation family (distance geometry h)
            | RandomEffect(name, _) -> if label name a i = label name b j then 1.0 else 0.0
            | OverCovariates(_, family, ranges) ->
                let gap name =
                    if a.Covariates.ContainsKey name then a.Covariates[name][i] - b.Covariates[name][j]
                    elif label name a i = label name b j then 0.0
                    else 1.0
                correlation family (sqrt (ranges |> List.sumBy (fun (name, range) -> (gap name / given range) ** 2.0)))
            | other -> failwith $"There is no formula here for {other}."
        let ofPart index part =
            let number =
                if surfaces.Length > 1 then
                    string (1 + (List.take index parts |> List.filter (fun own -> List.contains own surfaces)).Length)
                else
                    ""
            let isSameSample () =
                if responses.Length = 0 then
                    i = j
                else
                    a.Stack.Value.SampleOf[i] = b.Stack.Value.SampleOf[j]
            let first = (factorsOf part).Head
            let rest =
                (factorsOf part).Tail |> List.fold (fun product factor -> product * unscaled factor) 1.0
            match first with
            | RandomEffect(name, variance) -> if p = q then scale $"random[{name}]" variance * unscaled first else 0.0
            | _ when group <> [ for name in Option.toList grouping -> label name b j ] -> 0.0
            | Nugget variance -> if observed && isSameSample () then scale "nugget" variance else 0.0
            | Intrinsic(slope, power, geometry) -> -(scale "slope" slope) * distance geometry h ** given power
            | Spatial(variance, _, _) -> scale ("variance" + number) variance * unscaled first
            | OverCovariates(variance, _, _) ->
                let earlier =
                    List.take index parts |> List.collect factorsOf |> List.filter _.IsOverCovariates |> List.length
                scale (if earlier = 0 then "variance[gp]" else $"variance[gp{earlier + 1}]") variance
                * unscaled first
            | InTime(form, overTime, own, Spatial(variance, family, geometry)) ->
                let r, u, rho =
                    distance geometry h,
                    abs (a.Times.Value[i] - b.Times.Value[j])
                    / (if form.IsIndependent then 1.0 else given own["timeRange"]),
                    correlation family
                let tau = if overTime.IsSome then matern (given own["timeSmoothness"]) u else exp -u
                let sill name =
                    scale (name + number) (defaultArg (own.TryFind name) variance)
                match form with
                | SpaceTime.Separable -> sill "variance" * rho r * tau
                | SpaceTime.Metric -> sill "variance" * rho (sqrt (r * r + u * u))
                | SpaceTime.ProductSum ->
                    sill "variance" * rho r * tau + sill "spaceVariance" * rho r + sill "timeVariance" * tau
                | SpaceTime.Independent -> (sill "spaceVariance" + (if u = 0.0 then sill "variance" else 0.0)) * rho r
                | SpaceTime.Gneiting ->
                    let psi = 1.0 + u ** given own["timePower"]
                    sill "variance" / psi * rho (r / psi ** (0.5 * given own["interaction"]))
            | other -> failwith $"There is no formula here for {other}."
            |> (*) rest
        List.mapi ofPart parts |> List.sum
    CreateMatrix.DenseOfArray(Array2D.init a.Count b.Count entry)

let private responsesOf (sites: Sites) =
    sites.Stack |> Option.fold (fun _ stack -> stack.Responses) [||]

let covariance observed model (a: Sites) (b: Sites) =
    covarianceOf (responsesOf (if a.Stack.IsSome then a else b)) observed model a b

/// The columns of the generated trends, for each of so many responses.
let designFor responses trend (sites: Sites) =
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
    CreateMatrix.Dense(
        sites.Count,
        responses * columns.Length,
        fun i j -> if j / columns.Length = sites.Response i then columns[j % columns.Length][i] else 0.0
    )

let design = designFor 1

/// The known variance of each observation.
let knownVariances (survey: Survey) =
    Array.init survey.Count (fun i -> if survey.Errors.Length = 0 then 0.0 else survey.Errors[i] ** 2.0)

/// Generalized least squares on a case.
type Dense(case: Case) =
    let sites = case.Survey.Sites
    let v =
        covariance true case.Model sites sites
        + CreateMatrix.DenseOfDiagonalArray(knownVariances case.Survey)
    let design = designFor case.Survey.Scales.Length
    let x = design case.Trend sites
    let offset =
        match case.Trend with
        | KnownMean mean -> mean
        | _ -> 0.0
    let y, inverse =
        CreateVector.DenseOfArray case.Survey.Values
        - CreateVector.DenseOfArray(Sites.offsets sites)
        - offset,
        v.Inverse()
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
            covarianceOf (responsesOf sites) false case.Model targets targets - c * inverse * c.Transpose()
        if hasTrend then
            let x0 = design case.Trend targets
            let g = x0 - c * inverse * x
            x0 * CreateVector.DenseOfArray this.Coefficients
            + c * this.Py
            + CreateVector.DenseOfArray(Sites.offsets targets),
            simple + g * spread.Value * g.Transpose()
        else
            c * this.Py + offset, simple

/// A scenario as a case, whose model starts at its values.
let ofScenario (scenario: Geostat.FsCheck.Scenario) =
    let likelihood = Likelihood.startingAt scenario.Values scenario.Likelihood |> ok
    {
        Survey = likelihood.Survey
        Trend = likelihood.Trend
        Model = likelihood.Covariance
        Method = likelihood.Method
        Seed = 0
    }

/// The case with one parameter moved from its value in `fit`.
let moved (fit: Fit) (name: string) (by: float) (case: Case) =
    { case with Model = Parameters.start [ name, fit[name].Value + by ] case.Model |> ok }
