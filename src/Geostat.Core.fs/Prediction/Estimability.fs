/// Which observations can be predicted without their fold. One cannot if the fold alone determines a term of its trend,
/// as it does for a level of a factor that is seen nowhere else.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Estimability

open MathNet.Numerics.LinearAlgebra

/// The other folds have none of a direction of the design if they have less than this share of its sum of squares.
[<Literal>]
let private Rounding = 1e-9

let private rowOf (design: Design) (i: int) : float[] =
    Array.init design.Rank (fun j -> design.Data[j, i])

/// The sum of a fold's leverages under least squares.
let leverage (design: Design) (fold: int[]) : float =
    Vectors.sum fold.Length (fun k -> Vectors.sum design.Rank (fun j -> pown design.Data[j, fold[k]] 2))

/// An orthonormal basis of the coefficients that the other folds say nothing of. The design's columns Q are orthonormal,
/// so those are the eigenvectors of the fold's own Q′Q whose eigenvalue is 1.
let lostWith (design: Design) (fold: int[]) : float[][] =
    if leverage design fold < 1.0 - Rounding then
        [||]
    elif fold.Length = 1 then
        [| rowOf design fold[0] |]
    else
        let own =
            Product.gram Execution.single (Matrix.init design.Rank fold.Length (fun j k -> design.Data[j, fold[k]]))
        let split =
            CreateMatrix.Dense(own.Rows, own.Rows, (fun i j -> own[max i j, min i j])).Evd Symmetricity.Symmetric
        [|
            for j in 0 .. own.Rows - 1 do
                if split.EigenValues[j].Real >= 1.0 - Rounding then
                    split.EigenVectors.Column(j).ToArray()
        |]

/// The observations of a fold whose trend the other folds determine.
let predictable (design: Design) (fold: int[]) : int[] =
    match lostWith design fold with
    | [||] -> fold
    | lost ->
        fold
        |> Array.filter (fun i ->
            let row = rowOf design i
            lost |> Array.sumBy (fun direction -> pown (Vectors.inner direction row) 2)
            <= Rounding * Vectors.inner row row)

/// A likelihood with only some of its observations, and without the parts of its trend that are constant among them.
let withOnly (kept: int[]) (likelihood: Likelihood) : Likelihood =
    let survey = Survey.select kept likelihood.Survey
    let rec varying (term: Term) =
        match term with
        | Term.Factor name when Sites.factor name survey.Sites |> Result.exists (fun factor -> factor.Levels.Length = 1) ->
            None
        | Term.Covariate name when
            Sites.covariate name survey.Sites |> Result.exists (fun own -> Array.min own = Array.max own)
            ->
            None
        | Term.Interaction parts ->
            match List.choose varying parts with
            | [] -> None
            | [ only ] -> Some only
            | several -> Some(Term.Interaction several)
        | other -> Some other
    match likelihood.Trend with
    | Regression(true, terms) ->
        { likelihood with
            Data = survey
            Mean = Regression(true, List.distinct (List.choose varying terms))
        }
    | _ -> { likelihood with Data = survey }
