/// The one-step estimate and test of φ = 1 − Λ₂₂/Λ₁₁, from an isotropic fit (Mardia 1980, section 3.1).
///
/// To second order −2 log L = constant − b₁φ + b₂φ². The paper takes every other parameter as known.
/// Those that the fit estimated are moved with φ, in the direction that keeps their score at zero.
[<RequireQualifiedAccess>]
module internal Geostat.Core.OneStep

/// The half-width in φ of the difference of scores that gives b₂.
[<Literal>]
let private Step = 1e-3

/// The problem with φ as a last coordinate: an ellipse whose range is along x, and is (1 − φ)^−½ times that along y.
let private withPhi (problem: Problem) : ParameterLayout * Parameterization =
    let layout, parameterization, count =
        problem.Layout, problem.Parameterization, problem.Layout.Slots.Length
    let stretch (surface: SurfaceLayout) =
        { surface with
            Geometry = { surface.Geometry with Anisotropy = Ellipse(Free, Free, Free) }
            Slots = surface.Slots.Add(Quantity.Ratio, count).Add(Quantity.Azimuth, count + 1)
            AllSlots = Array.append surface.AllSlots [| count; count + 1 |]
        }
    let values (coordinates: float[]) =
        let last = coordinates.Length - 1
        Array.append
            (parameterization.Values(Array.take last coordinates))
            [| 1.0 / sqrt (1.0 - coordinates[last]); 90.0 |]
    { layout with
        Fields = layout.Fields |> Array.map (fun field -> { field with Surfaces = Array.map stretch field.Surfaces })
    },
    { parameterization with Values = values }

/// b₁ and b₂.
let private expansion (execution: Execution) (fit: Fit) : Result<float * float, GeostatError> =
    let problem = fit.Problem
    let layout, parameterization = withPhi problem
    let estimates = Objective.locate problem fit.Results.Values
    let k, origin = estimates.Length, Array.append estimates [| 0.0 |]
    let slopes (evaluator: Evaluator) (coordinates: float[]) =
        result {
            let! summary =
                evaluator
                    (Lowering.ofCoordinates layout problem.Spread.Extent parameterization coordinates)
                    Detail.Scoring
            let! gls = Criterion.gls summary
            let found = Criterion.slopes problem.Method 1.0 summary gls
            return found.FirstDerivatives, found.Fisher
        }
    result {
        let! evaluator = Refit.evaluator execution fit
        let! score, information = slopes evaluator origin
        let moving, _ =
            Array.init k id
            |> Array.filter (fun j -> not fit.Results.AtBound[parameterization.Free[j]])
            |> Uncertainty.separate information
        let direction = Array.init (k + 1) (fun j -> if j = k then 1.0 else 0.0)
        Symmetric.factor (Symmetric.select moving information)
        |> Option.iter (fun lower ->
            Symmetric.solveFactored lower (moving |> Array.map (fun j -> information[k, j]))
            |> Array.iteri (fun i weight -> direction[moving[i]] <- -weight))
        let along (phi: float) =
            slopes evaluator (Array.map2 (fun x d -> x + phi * d) origin direction)
            |> Result.map (fst >> Vectors.inner direction)
        let! below = along -Step
        let! above = along Step
        return 2.0 * Vectors.inner direction score, (below - above) / (2.0 * Step)
    }

let private asymptotic (execution: Execution) (fit: Fit) : Result<TestResult, GeostatError> =
    result {
        let! b1, b2 = expansion execution fit
        do!
            Require.suitable
                (b2 > 0.0)
                $"The likelihood does not curve down at isotropy (b2 = {Text.number b2}), so the one-step test has no result."
                "Use the likelihood ratio test."
        let statistic, phi = b1 * b1 / (4.0 * b2), b1 / (2.0 * b2)
        return
            {
                Test = "isotropy (one-step)"
                Statistic = statistic
                DegreesOfFreedom = Some 1
                PValue = PValues.chiSquared 1 statistic
                AsymptoticPValue = None
                Simulations = 0
                Estimates = [ "phi", phi; "b1", b1; "b2", b2 ]
                Warnings =
                    [
                        yield! Refit.cautions fit
                        if abs phi >= 1.0 then
                            "The step leaves the region where the expansion holds. Use the likelihood ratio test."
                    ]
            }
    }

let test (options: RatioOptions) (fit: Fit) : Result<TestResult, GeostatError> =
    asymptotic options.Execution fit
    |> Result.bind (Bootstrap.ofNullFit options fit (fun execution -> asymptotic execution >> Result.map _.PValue))
