namespace Geostat.Core

/// A quadratic model of the gain from a step: score·d − ½ d′·Curvature·d, for Lower ≤ d ≤ Upper.
[<NoEquality; NoComparison>]
type internal LocalModel =
    {
        Score: float[]
        Curvature: Matrix
        /// Both are zero for a coordinate that is held.
        Lower: float[]
        Upper: float[]
        /// The length of a unit step along each coordinate.
        Units: float[]
    }

/// Levenberg-Marquardt steps within bounds.
[<RequireQualifiedAccess>]
module internal TrustRegion =
    /// Enough to factorize a singular curvature, and too little to shorten a step along any other direction.
    [<Literal>]
    let private LeastDamping = 1e-9

    /// The damping is found to within this factor. A finer one costs more small solves and gains no steps.
    [<Literal>]
    let private DampingResolution = 1.3

    let gain (model: LocalModel) (step: float[]) : float =
        Vectors.inner model.Score step - 0.5 * Symmetric.form model.Curvature step

    let length (model: LocalModel) (step: float[]) : float =
        let scaled = Array.map2 (/) step model.Units
        sqrt (Vectors.inner scaled scaled)

    /// Heads for the best damped step, and holds each coordinate whose bound it meets on the way, so the gain only grows.
    let private damped (model: LocalModel) (damping: float) : float[] option =
        let k = model.Score.Length
        let curvature = Matrix.copy model.Curvature
        for i in 0 .. k - 1 do
            curvature[i, i] <- curvature[i, i] * (1.0 + 1e-12) + damping / (model.Units[i] * model.Units[i])
        let step = Array.zeroCreate k
        let rec advance (moving: int[]) =
            match Symmetric.factor (Symmetric.select moving curvature) with
            | None -> None
            | Some lower ->
                let pull = Matrix.apply curvature step
                let direction =
                    Symmetric.solveFactored lower (moving |> Array.map (fun i -> model.Score[i] - pull[i]))
                let wall (j: int) =
                    if direction[j] < 0.0 then model.Lower[moving[j]] else model.Upper[moving[j]]
                let room =
                    direction |> Array.mapi (fun j d -> if d = 0.0 then infinity else (wall j - step[moving[j]]) / d)
                let share = Array.fold min 1.0 room
                moving
                |> Array.iteri (fun j i ->
                    step[i] <- if room[j] <= share then wall j else step[i] + share * direction[j])
                if share >= 1.0 then
                    Some step
                else
                    advance (
                        Array.mapi (fun j i -> if room[j] > share then i else -1) moving
                        |> Array.filter (fun i -> i >= 0)
                    )
        advance (Array.init k id |> Array.filter (fun i -> model.Lower[i] < model.Upper[i]))

    /// About the best step that is no longer than `radius`.
    let within (radius: float) (model: LocalModel) : float[] =
        let attempt (damping: float) =
            damped model damping |> Option.filter (fun step -> length model step <= radius)
        let rec bisect (low: float) (high: float) (best: float[]) =
            if not (high >= DampingResolution * low && high < infinity) then
                best
            else
                match attempt (sqrt (low * high)) with
                | Some step -> bisect low (sqrt (low * high)) step
                | None -> bisect (sqrt (low * high)) high best
        let pull = Array.map2 (*) model.Score model.Units
        attempt LeastDamping
        |> Option.defaultWith (fun () ->
            bisect LeastDamping (4.0 * sqrt (Vectors.inner pull pull) / radius) (Array.zeroCreate pull.Length))

    /// The BFGS update of a curvature by a step and the fall of the score over it, damped as Powell (1978) does.
    let corrected (curvature: Matrix) (step: float[], fall: float[]) : Matrix =
        let expected = Matrix.apply curvature step
        let modelled, observed = Vectors.inner step expected, Vectors.inner step fall
        if modelled > 1e-14 then
            let share =
                if observed >= 0.1 * modelled then 1.0 else 0.9 * modelled / (modelled - observed)
            let fall =
                Array.map2 (fun seen predicted -> share * seen + (1.0 - share) * predicted) fall expected
            let observed = Vectors.inner step fall
            Matrix.init step.Length step.Length (fun i j ->
                curvature[i, j] + fall[i] * fall[j] / observed - expected[i] * expected[j] / modelled)
        else
            curvature
