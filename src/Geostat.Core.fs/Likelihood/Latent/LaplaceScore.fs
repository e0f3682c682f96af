/// The score and the information of Laplace's approximation.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LaplaceScore

/// The relative step of the differences by a family's own parameters.
[<Literal>]
let private Step = 1e-4

/// The share of the information that ties a family's parameters to the others which is kept. It is only rough.
[<Literal>]
let private KeptTies = 0.9

/// For one of a family's own parameters: the part of the score from each of its response's observations, and what
/// stands for VᵢPz. `moved` is the change of η under the adjoint.
let private ofParameter
    (family: ResponseFamily, members: int[])
    (values: float[], index: int)
    (outcomes: ObservedRows)
    (mode: SettledMode)
    (moved: float[])
    : float[] * float[] =
    let lawAt (factor: float) =
        family.Law(Array.updateAt index (factor * values[index]) values)
    let low, high, width, image =
        lawAt (1.0 - Step), lawAt (1.0 + Step), 2.0 * Step * values[index], Array.zeroCreate moved.Length
    Vectors.init members.Length (fun k ->
        let i = members[k]
        let y, trials, eta =
            outcomes.Values[i], outcomes.Trials[i], outcomes.Origin[i] + mode.Current.Linear[i]
        let below, above = low.Terms(y, trials, eta), high.Terms(y, trials, eta)
        image[i] <- (below.Slope - above.Slope) / (width * LaplaceMode.curvature mode.Current.Terms[i])
        (above.LogKernel - below.LogKernel + (high.Constant(y, trials) - low.Constant(y, trials))
         - 0.5 * LaplaceMode.linearVariance mode.Model mode.Variances i * (above.Curvature - below.Curvature)
         + moved[i] * (above.Slope - below.Slope))
        / width),
    image

/// What the effects change by under the derivative of the log-determinant by η. To first order, it leads from the
/// posterior's mode to its mean.
let adjoint (method: Method) (mode: SettledMode) : LatentEffects =
    let held = WorkingModel.smooth mode.Model 1e-5 mode.LogDetByEta
    if method = Method.Reml then WorkingModel.withTrend mode.Model [||] held else held

/// The score and the information. For the family's own parameters, the size of that is the outer product of the
/// observations' scores, and their ties to the others are those of the pseudo-data.
let derivatives
    (execution: Execution)
    (problem: Problem)
    (kernel: Kernel)
    (outcomes: ObservedRows)
    (mode: SettledMode)
    : float[] * Matrix =
    let model, adjoint = mode.Model, adjoint problem.Method mode
    let score, derivativeProducts =
        LatentScore.ofCovariance problem kernel (model, mode.Variances) mode.Current.Effects (Some adjoint)
    let squares = Array.create score.Length None
    for response in 0 .. problem.Variances.Length - 1 do
        let components =
            problem.OwnParameters response |> Array.map (Array.get kernel.Response)
        for index, own in Array.indexed components do
            if own.Coordinate >= 0 then
                let parts, image =
                    ofParameter
                        ((problem.Response.Family response).Value, Survey.positions response problem.Observed)
                        (components |> Array.map _.Variance, index)
                        outcomes
                        mode
                        (WorkingModel.linear model adjoint)
                let mean = Array.average parts
                score[own.Coordinate] <- own.Derivative * mean * float parts.Length
                derivativeProducts[own.Coordinate] <- image
                squares[own.Coordinate] <-
                    Some(own.Derivative ** 2.0 * (parts |> Array.sumBy (fun part -> (part - mean) * (part - mean))))
    let average = LatentScore.information execution model derivativeProducts
    let scales =
        squares
        |> Array.mapi (fun k -> Option.fold (fun _ square -> sqrt (square / max 1e-300 average[k, k])) 1.0)
    score,
    Matrix.init score.Length score.Length (fun i j ->
        (if i <> j && (squares[i].IsSome || squares[j].IsSome) then KeptTies else 1.0)
        * scales[i]
        * scales[j]
        * average[i, j])
