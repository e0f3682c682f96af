/// Trends that a family's observations give no finite estimate.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PerfectSeparation

/// Newton's method on a trend that has a finite maximum is there well within this many steps.
[<Literal>]
let private SeparationSteps = 18

/// Refuses a trend that has no finite estimate, because some combination of its columns tells the zeros, or the
/// successes, from the rest without fail. Newton's method then moves η by about one at every step, for ever.
let check (execution: Execution) (problem: Problem) : Result<unit, GeostatError> =
    let design, observed = problem.Design, problem.Observed
    let lawOf (response: int) =
        problem.Response.Family response
        |> Option.map (fun family -> family.Law(ResponseModel.initial problem.Response observed response))
    let outcomes =
        Laplace.rowsOf
            problem
            (Array.init problem.Variances.Length lawOf)
            (problem.Survey.Response,
             Vectors.init observed.Count (fun i -> problem.Variances[problem.Points.Response i]))
    let zeros = Array.zeroCreate observed.Count
    let systemOf = orFail (SurfaceEngine.absent (Kernel.ofField Field.empty))
    let rec runaway (steps: int) (point: LatentIterate) =
        match WorkingModel.create execution problem systemOf 0.0 (zeros, LaplaceMode.precisions zeros point.Terms) with
        | Error _ -> None
        | Ok model ->
            let step =
                LaplaceMode.heldStep model point |> LaplaceMode.towards model (Array.zeroCreate design.Rank) point
            let longest = step.LinearChange |> Array.map abs |> Array.max
            if longest < 0.1 then
                None
            elif steps >= SeparationSteps && (step.Decrement < 0.01 || steps = 3 * SeparationSteps) then
                Some step
            else
                runaway
                    (steps + 1)
                    (LaplaceMode.climb outcomes model (Array.zeroCreate design.Rank) infinity step point)
    let origin =
        {
            Shift = Array.zeroCreate design.Rank
            Surface = SurfaceVector.zero problem.SiteCount
            Weighted = zeros
        }
    match
        if design.Columns |> Array.forall _.Factors.IsEmpty then
            None
        else
            runaway 0 (LaplaceMode.pointAt outcomes zeros origin zeros)
    with
    | None -> Ok()
    | Some step ->
        let coefficients = Matrix.apply (Design.centredContrasts design) step.Change.Shift
        let sizes =
            Array.init design.Rank (fun j ->
                if design.Columns[j].Factors.IsEmpty then
                    0.0
                else
                    abs coefficients[j]
                    * sqrt (Vectors.inner (Matrix.row j design.Scaling) (Matrix.row j design.Scaling)))
        let terms =
            [
                for j in 0 .. design.Rank - 1 do
                    if sizes[j] > 0.3 * Array.max sizes then
                        $"'{design.Columns[j].Term}'"
            ]
        let worst =
            step.LinearChange |> Array.map abs |> Array.indexed |> Array.maxBy snd |> fst
        let what =
            if problem.Response.Family(problem.Points.Response worst) |> Option.exists _.HasTrials then
                "the successes from the failures"
            else
                "some zeros from all other values"
        Error(
            GeostatError.Unsuitable(
                $"{Text.list (List.distinct terms)} separates {what} perfectly (row {problem.Points.Row worst} is one), so its coefficient has no finite estimate.",
                "Leave the term out or, for a factor, merge the level with another."
            )
        )
