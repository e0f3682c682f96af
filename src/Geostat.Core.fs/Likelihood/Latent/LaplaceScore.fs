/// The score and the information of Laplace's approximation.
[<RequireQualifiedAccess>]
module internal Geostat.Core.LaplaceScore

/// The relative step of the differences by a family's own parameters.
[<Literal>]
let private Step = 1e-4

/// The share of the information that ties a family's parameters to the others which is kept. It is only rough.
[<Literal>]
let private KeptTies = 0.9

/// For one of the family's own parameters: each observation's part of the score, and what stands for VᵢPz.
let private ofParameter
    (family: ResponseFamily)
    (values: float[])
    (outcomes: Outcomes)
    (mode: SettledMode)
    (response: float[])
    (index: int)
    : float[] * float[] =
    let at (factor: float) =
        let law = family.Law(Array.updateAt index (factor * values[index]) values)
        LaplaceMode.termsAt { outcomes with Law = law } mode.Point.Linear,
        Array.map2 (fun y trials -> law.Constant(y, trials)) outcomes.Values outcomes.Trials
    let (below, lowConstants), (above, highConstants), width =
        at (1.0 - Step), at (1.0 + Step), 2.0 * Step * values[index]
    Vectors.init below.Length (fun i ->
        (above[i].LogKernel - below[i].LogKernel + (highConstants[i] - lowConstants[i])
         - 0.5
           * LaplaceMode.linearVariance mode.Model mode.Variances i
           * (above[i].Curvature - below[i].Curvature)
         + response[i] * (above[i].Slope - below[i].Slope))
        / width),
    Vectors.init below.Length (fun i ->
        (below[i].Slope - above[i].Slope) / (width * LaplaceMode.curvature mode.Point.Terms[i]))

/// The score and the information. For the family's own parameters, the size of that is the outer product of the
/// observations' scores, and their ties to the others are those of the pseudo-data.
let derivatives
    (execution: Execution)
    (problem: Problem)
    (family: ResponseFamily)
    (kernel: Kernel)
    (outcomes: Outcomes)
    (mode: SettledMode)
    : float[] * Matrix =
    let model, values = mode.Model, kernel.Response |> Array.map _.Variance
    let held = WorkingModel.smooth model 1e-5 mode.Forcing
    let adjoint =
        if problem.Method = Method.Reml then WorkingModel.withTrend model [||] held else held
    let score, images =
        LatentScore.ofCovariance problem kernel (model, mode.Variances) mode.Point.Effects (Some adjoint)
    let squares = Array.create score.Length None
    for index, own in Array.indexed kernel.Response do
        if own.Coordinate >= 0 then
            let parts, image =
                ofParameter family values outcomes mode (WorkingModel.linear model adjoint) index
            let mean = Array.average parts
            score[own.Coordinate] <- own.Derivative * mean * float parts.Length
            images[own.Coordinate] <- image
            squares[own.Coordinate] <-
                Some(own.Derivative ** 2.0 * (parts |> Array.sumBy (fun part -> (part - mean) * (part - mean))))
    let average = LatentScore.information execution model images
    let scales =
        squares
        |> Array.mapi (fun k -> Option.fold (fun _ square -> sqrt (square / max 1e-300 average[k, k])) 1.0)
    score,
    Matrix.init score.Length score.Length (fun i j ->
        (if i <> j && (squares[i].IsSome || squares[j].IsSome) then KeptTies else 1.0)
        * scales[i]
        * scales[j]
        * average[i, j])
