/// Checks of a likelihood against a covariance matrix that a test has written out, and against its own differences.
module Geostat.Core.Tests.DenseModel

open System
open MathNet.Numerics.LinearAlgebra
open Geostat.Core

let restrictedLikelihood (v: Matrix<float>) (x: Matrix<float>) (values: float[]) =
    let y, inverse = CreateVector.DenseOfArray values, v.Inverse()
    let information = x.Transpose() * inverse * x
    let residuals = y - x * information.Solve(x.Transpose() * (inverse * y))
    -0.5
    * (float (x.RowCount - x.ColumnCount) * log (2.0 * Math.PI)
       + v.Cholesky().DeterminantLn
       + information.Cholesky().DeterminantLn
       + residuals * (inverse * residuals))

/// Universal kriging from the bordered system: the means, and the covariance of the errors.
let krige
    (v: Matrix<float>)
    (x: Matrix<float>)
    (values: float[])
    (c: Matrix<float>)
    (x0: Matrix<float>)
    (prior: Matrix<float>)
    =
    let system =
        v.Append(x).Stack(x.Transpose().Append(CreateMatrix.Dense<float>(x.ColumnCount, x.ColumnCount)))
    let right = c.Append(x0).Transpose()
    let weights = system.Solve right
    (weights.Transpose()
     * CreateVector.DenseOfArray(Array.append values (Array.zeroCreate x.ColumnCount)))
        .ToArray(),
    prior - weights.Transpose() * right

/// The score at the model's starting values is the slope of the likelihood.
let checkScore (likelihood: Likelihood) =
    let layout = (Likelihood.problem Examples.serial likelihood |> ok).Layout
    let at = Likelihood.evaluate Information.Average [] likelihood |> ok
    for name, score in Array.zip at.Names at.Score do
        let value =
            (ParameterLayout.given layout.Slots[ParameterLayout.position name layout |> ok]).Value
        let step = 1e-5 * max 0.1 (abs value)
        let moved by =
            Likelihood.value [ name, value + by ] likelihood |> ok
        close 2e-4 name ((moved step - moved -step) / (2.0 * step)) score

/// The fit with nothing moved from the starting values.
let held likelihood =
    Fit.maximizeWith { FitOptions.standard with MaxIterations = 0; Execution = Examples.serial } likelihood
    |> ok

let noise seed count =
    let random = RandomStream.create seed 1
    Array.init count (fun _ -> RandomStream.normal random)

let denseOf rows columns (entry: int -> int -> float) : Matrix<float> =
    CreateMatrix.DenseOfArray(Array2D.init rows columns entry)
