/// What the other folds say of the trend, by Vecchia's approximation.
[<RequireQualifiedAccess>]
module internal Geostat.Core.FoldTrends

/// With fewer folds than this, each gets an approximation of its own.
[<Literal>]
let private ManyFolds = 20

/// So does a fold whose neighbourhoods hold more than this share of what is known of a term of the trend. The first few
/// in the order span the survey, and hold much of it.
[<Literal>]
let private MostLost = 0.15

/// For each fold, [X y]′V⁻¹[X y] over the neighbourhoods that hold none of it, if those are nearly all. That has not seen
/// the fold either, and one pass gives it for every fold.
let private untouched (fit: Fit) (folds: int[][]) (pattern: FactorPattern) (factor: InverseFactor) : Matrix option[] =
    Jit.optimizeNow ()
    let data, source = fit.Problem.Design.Data, pattern.Groups |> Array.collect _.Source
    let foldOf, rows =
        Array.create source.Length -1, folds |> Array.map (fun _ -> ResizeArray<int>())
    folds |> Array.iteri (fun k fold -> fold |> Array.iter (fun i -> foldOf[i] <- k))

    for at in 0 .. pattern.Members.Length - 1 do
        let fold, row = foldOf[source[pattern.Members[at]]], at / pattern.Width

        if fold >= 0 && (rows[fold].Count = 0 || rows[fold][rows[fold].Count - 1] <> row) then
            rows[fold].Add row

    let whitened =
        Matrix.toRows data |> Array.map (Vectors.pick source >> InverseFactor.apply pattern factor.Entries)
    let whole = Product.gram Execution.single (Matrix.ofRows source.Length whitened)

    rows
    |> Array.map (fun touched ->
        let own, cross =
            Matrix.ofRows touched.Count (whitened |> Array.map (Vectors.pick (touched.ToArray()))), Matrix.copy whole
        Product.addTransposed Execution.single -1.0 own own cross
        let isKept (term: int) =
            cross[term, term] >= (1.0 - MostLost) * whole[term, term]
        if Seq.forall isKept (seq { 0 .. fit.Problem.Design.Rank - 1 }) then Some cross else None)

/// The function that gives [X y]′V⁻¹[X y] without the fold at a position, whose other observations it is given.
let prepare
    (execution: Execution)
    (fit: Fit)
    (folds: int[][])
    : Result<Execution -> int -> Sample -> Result<Matrix, GeostatError>, GeostatError> =
    let problem = fit.Problem

    // A level of a factor can rest on a few neighbourhoods, so a trend that has one goes the long way.
    if
        folds.Length < ManyFolds
        || problem.Layout.Effects.Length > 0
        || problem.Design.Spec.Levels.Count > 0
    then
        Ok(Array.create folds.Length None)
    else
        let pattern =
            InverseFactor.pattern (LocalEffects.conditioning execution fit problem.Sample)
        InverseFactor.create execution pattern fit.Kernel |> Result.map (untouched fit folds pattern)
    |> Result.map (fun known execution fold others ->
        match known[fold] with
        | Some cross -> Ok cross
        | None ->
            Engines.vecchia
                execution
                problem.Layout
                (LocalEffects.conditioning execution fit others)
                fit.Kernel
                Detail.Value
            |> Result.map _.Cross)
