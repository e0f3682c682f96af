namespace Geostat.Core

open System

/// The doubly geometric scheme, fitted to a full lattice by exact maximum likelihood.
[<Sealed>]
type DoublyGeometricFit internal (plane: PlaneLattice, best: SeparablePoint, isotropic: SeparablePoint, errors: Matrix)
    =
    let innovation = best.Gls.Quadratic / float plane.Mesh.Count

    let estimate (name: string) (value: float) (gradient: float[]) : Estimate =
        {
            Name = name
            Value = value
            StandardError = Some(sqrt (Symmetric.form errors gradient))
            IsFixed = false
            AtBound = false
        }

    /// The correlation of neighbours along x.
    member _.Lambda: Estimate = estimate "lambda" best.Lambda [| 1.0; 0.0; 0.0 |]
    /// The correlation of neighbours along y.
    member _.Nu: Estimate = estimate "nu" best.Nu [| 0.0; 1.0; 0.0 |]
    /// The variance of the innovations, which is Mardia and Gill's σ².
    member _.InnovationVariance: Estimate =
        estimate "innovation" innovation [| 0.0; 0.0; innovation |]

    /// The variance of a cell about the trend.
    member _.Variance: Estimate =
        let x, y = 1.0 - best.Lambda * best.Lambda, 1.0 - best.Nu * best.Nu
        let value = innovation / (x * y)
        estimate "variance" value [| 2.0 * value * best.Lambda / x; 2.0 * value * best.Nu / y; value |]

    /// The coefficients of the trend, by generalized least squares.
    member _.Coefficients: Coefficient list =
        let contrasts = Design.userContrasts plane.Design
        let values =
            Matrix.apply contrasts (Array.map2 (+) plane.Design.LeastSquares best.Gls.Coefficients)
        List.init values.Length (fun j ->
            {
                Name = plane.Design.Columns[j].Name
                Value = values[j]
                StandardError = Some(sqrt (innovation * Symmetric.form best.Gls.Covariance (Matrix.row j contrasts)))
            })

    /// The maximized log-likelihood, with its constants.
    member _.LogLikelihood: float = best.LogLikelihood
    /// The lattice that the data lie on.
    member _.Lattice: Lattice = plane.Lattice
    member internal _.Plane: PlaneLattice = plane
    member internal _.Isotropic: SeparablePoint = isotropic

/// <summary>
/// The doubly geometric scheme, whose covariance is variance·λ^|i|·ν^|j| for cells i apart along x and j along y
/// (Mardia 1980, section 3.2). Either correlation may be negative. The work grows linearly with the cells.
/// </summary>
/// <example><code>
/// let scheme = survey |> DoublyGeometric.fit Trend.constant |> orFail
/// let pValue = (DoublyGeometric.likelihoodRatio scheme).PValue
/// </code></example>
[<RequireQualifiedAccess>]
module DoublyGeometric =
    /// Fits the scheme, with these threads and cancellation.
    let fitWith (execution: Execution) (trend: Trend) (survey: Survey) : Result<DoublyGeometricFit, GeostatError> =
        result {
            let! plane = PlaneLattice.create trend survey
            do!
                plane.Lattice
                |> Lattice.requireFull
                    "The doubly geometric scheme"
                    "The log-ratio, omnibus and likelihood-ratio tests allow them."
            let sums = Separable.sums execution plane
            let inside =
                Separable.maximum plane.Mesh sums
                |> Option.filter (fun best -> max (abs best.Lambda) (abs best.Nu) < Separable.Limit - 1e-9)
            let errors =
                inside
                |> Option.bind (fun best -> Symmetric.inverse (Separable.information plane.Mesh best.Lambda best.Nu))
            match inside, Separable.isotropicMaximum plane sums, errors with
            | Some best, Some isotropic, Some errors -> return DoublyGeometricFit(plane, best, isotropic, errors)
            | _ ->
                return!
                    Error(
                        GeostatError.Unsuitable(
                            "The correlation of neighbouring cells runs to 1 or -1, so the doubly geometric scheme has no maximum.",
                            "Put the smooth part of the data in the trend, or use the likelihood-ratio test with a Matérn model."
                        )
                    )
        }

    /// Fits the scheme to a survey that fills a lattice in the plane.
    let fit (trend: Trend) (survey: Survey) : Result<DoublyGeometricFit, GeostatError> =
        fitWith Execution.standard trend survey

    let private outcome (name: string) (fit: DoublyGeometricFit) (statistic: float) (pValue: float) : TestResult =
        {
            Test = "isotropy (" + name + ")"
            Statistic = statistic
            DegreesOfFreedom = None
            PValue = pValue
            AsymptoticPValue = Some pValue
            Simulations = 0
            Estimates = [ for estimate in [ fit.Lambda; fit.Nu; fit.Variance ] -> estimate.Name, estimate.Value ]
            Warnings =
                [
                    if not fit.Plane.IsSquare then
                        "The cells are not square, so the correlations are compared over one distance. That relies on their falling geometrically, with no nugget; the log-ratio test does not."
                ]
        }

    /// The likelihood-ratio test that λ = ν or, if the cells are not square, that the ranges along x and y are equal.
    let likelihoodRatio (fit: DoublyGeometricFit) : TestResult =
        let statistic = max 0.0 (2.0 * (fit.LogLikelihood - fit.Isotropic.LogLikelihood))
        { outcome "doubly geometric likelihood ratio" fit statistic (PValues.chiSquared 1 statistic) with
            DegreesOfFreedom = Some 1
        }

    /// The test of (asin λ − asin ν)·√(N/2) against the standard normal (Mardia and Gill). If the cells are not square,
    /// both correlations are taken over the longer spacing, and the variance follows by the delta method.
    let arcsine (fit: DoublyGeometricFit) : TestResult =
        let units = fit.Plane.Units
        let angle (axis: int) (r: float) =
            let far, derivative = Separable.over (Array.max units / units[axis]) r
            asin far, derivative * derivative * (1.0 - r * r) / (1.0 - far * far)
        let (x, varianceX), (y, varianceY) = angle 0 fit.Lambda.Value, angle 1 fit.Nu.Value
        let statistic =
            (x - y) * sqrt (float fit.Plane.Mesh.Count / (varianceX + varianceY))
        outcome "arcsine" fit statistic (PValues.twoSided statistic)

    /// Turns independent values of one variance into a stationary autoregression along a line of an array.
    let private autoregress (r: float) (values: float[]) (first: int, step: int, count: int) : unit =
        Jit.optimizeNow ()
        let fresh = sqrt (1.0 - r * r)
        for i in 1 .. count - 1 do
            values[first + i * step] <- r * values[first + (i - 1) * step] + fresh * values[first + i * step]

    /// An exact simulation with mean zero, as `values[row, column]`, which `Lattice.survey` takes. λ is the correlation
    /// of neighbouring columns, ν that of neighbouring rows, and `variance` that of a cell.
    let simulate
        (seed: int)
        (rows: int, columns: int)
        (lambda: float, nu: float, variance: float)
        : Result<float[,], GeostatError> =
        let correlation (name: string, r: float) =
            Require.parameter (abs r < 1.0) name r "it must be between -1 and 1"
        result {
            do! Require.positive "The number of rows" (float rows)
            do! Require.positive "The number of columns" (float columns)
            do! [ "lambda", lambda; "nu", nu ] |> Require.all correlation
            do! Require.positive "variance" variance
            do! Require.memory "The simulation" 2 (float rows * float columns) "Use fewer cells."
            let values, deviation = Array.zeroCreate (rows * columns), sqrt variance
            RandomStream.fillNormal values (RandomStream.create seed -1)
            Seq.init rows id |> Seq.iter (fun row -> autoregress lambda values (row * columns, 1, columns))
            Seq.init columns id |> Seq.iter (fun column -> autoregress nu values (column, columns, rows))
            return Array2D.init rows columns (fun row column -> deviation * values[row * columns + column])
        }
