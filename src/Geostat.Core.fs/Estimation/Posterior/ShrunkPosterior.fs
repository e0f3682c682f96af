/// The posterior of a model whose parameters are all shrunk. No sample can be weighted in a hundred dimensions, so it is
/// taken to be normal about its mode.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ShrunkPosterior

/// The draws that intervals are read from.
[<Literal>]
let private ForIntervals = 400

/// The coordinates and the powers of a draw, less those of the mode, and how far a normal posterior falls there.
type private Step = { Along: float[]; InPowers: float[]; Fall: float }

let private drawAt (fit: Fit) (centre: float[]) (share: float) (step: Step) : Problem * float[] =
    let lowest, highest = fit.Problem.Response.LambdaBounds
    let powers =
        Vectors.plus share step.InPowers (Vectors.pick fit.Problem.FreePowers fit.Problem.Powers)
        |> Array.map (fun power -> System.Math.Clamp(power, lowest, highest))
    let problem = Problem.atSomePowers fit.Problem.FreePowers powers fit.Problem
    problem,
    Vectors.plus share step.Along centre
    |> Array.mapi (fun k x ->
        System.Math.Clamp(x, problem.Parameterization.Lower[k], problem.Parameterization.Upper[k]))

let private asDraw (problem: Problem, coordinates: float[]) : ParameterDraw =
    {
        Values = ParameterLayout.tidy problem.Layout (problem.Parameterization.Values coordinates)
        Powers = problem.Powers
    }

/// Draws for the intervals, and `kept` for predictions, in opposite pairs. The data often bound a parameter on one side
/// only, so each of those is drawn in until the posterior has fallen no further than a normal one would (Chorin and Tu
/// 2009). One draw is the mode.
let sample
    (execution: Execution)
    (seed: int)
    (kept: int)
    (fit: Fit)
    : Result<ParameterDraw[] * ParameterDraw[], GeostatError> =
    let problem, random = fit.Problem, RandomStream.create seed 0
    let centre = Objective.locate problem fit.Results.Values

    result {
        let! evaluatorOf =
            Engines.prepare execution problem fit.NeighbourMetric fit.Likelihood.Engine
            |> Result.map _.EvaluatorOf
        let heightAt (detail: Detail) (own: Problem, coordinates: float[]) =
            Objective.at { Problem = own; Evaluator = evaluatorOf own } detail coordinates
        let! top = fit.Kept.Find(Fit.TopName, (fun _ -> true), (fun () -> heightAt Detail.Scoring (problem, centre)))
        let lower = Symmetric.factor top.Information
        do! Require.suitable lower.IsSome "The posterior has no curvature at its mode." "Fit the model to its end."

        let step (_: int) =
            let scores = Matrix.init 1 centre.Length (fun _ _ -> RandomStream.normal random)
            let errors =
                problem.FreePowers
                |> Array.map (fun r -> defaultArg (Array.tryItem r fit.Results.PowerErrors |> Option.flatten) 0.0)
            let fall = 0.5 * Vectors.inner scores.Data scores.Data
            Triangular.solveUpper Execution.single lower.Value scores
            {
                Along = Matrix.row 0 scores
                InPowers = errors |> Array.map (fun error -> error * RandomStream.normal random)
                Fall = fall
            }

        let steps = Array.init (max ForIntervals kept) step

        let rec tempered (share: float) (own: Step) =
            match heightAt Detail.Value (drawAt fit centre share own) with
            | Ok point ->
                drawAt
                    fit
                    centre
                    (share * sqrt (min 1.0 (share * share * own.Fall / max 1e-9 (top.Height - point.Height))))
                    own
            | Error _ -> if abs share > 0.1 then tempered (0.5 * share) own else problem, centre

        return
            steps |> Array.map (drawAt fit centre 1.0 >> asDraw),
            if kept = 1 then
                [| asDraw (problem, centre) |]
            else
                Array.init kept (fun k -> asDraw (tempered (if k % 2 = 0 then 1.0 else -1.0) steps[k / 2]))
    }
