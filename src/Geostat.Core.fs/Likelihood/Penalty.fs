namespace Geostat.Core

/// A function of the parameters that is added to a log-likelihood, at one point of a parameterization.
[<NoEquality; NoComparison>]
type internal PenaltyTerms =
    {
        Added: float
        AddedScore: float[]
        /// Minus its second derivatives, with any negative eigenvalue taken as zero.
        AddedInformation: Matrix
    }

/// What a penalty did to a fit.
type internal PenaltyEffect =
    {
        /// What it adds to the log-likelihood.
        Amount: float
        /// tr((I + P)⁻¹P), for the information I of the data and P of the penalty. AIC counts so many fewer parameters
        /// (Wood 2017, section 6.1.2).
        Shrinkage: float
    }

[<RequireQualifiedAccess>]
module internal Penalty =
    /// Long enough for a second difference to rise above rounding.
    [<Literal>]
    let private Step = 1e-4

    /// What a user's own penalties add at these values of a problem's slots.
    let private given (problem: Problem) (values: float[]) : Result<float, GeostatError> =
        let unknown = ref None
        let read (name: string) =
            match ParameterLayout.position name problem.Layout, problem.PowerNamed name with
            | Ok slot, _ -> values[slot]
            | _, Some response -> problem.Powers[response]
            | Error error, _ ->
                unknown.Value <- Some error
                nan
        match problem.Penalties |> List.sumBy (fun penalty -> penalty read), unknown.Value with
        | _, Some error -> Error error
        | total, _ when System.Double.IsFinite total -> Ok total
        | _ ->
            Error(
                GeostatError.Unsuitable(
                    "The penalty is not a finite number at these values of the parameters.",
                    "Start them where it is. A saved model does not hold its penalty, so nothing can be estimated from it again."
                )
            )

    let private ofScores (scores: float[]) : float = -0.5 * Vectors.inner scores scores

    /// The penalty at these values of a problem's slots, or 0 if it has none.
    let value (problem: Problem) (values: float[]) : Result<float, GeostatError> =
        given problem values
        |> Result.map ((+) (if problem.Layout.IsShrunk then ofScores (Shrinkage.scores problem values) else 0.0))

    /// The prior of a shrunken model is a sum of squares, so the Jacobian of its scores gives both derivatives.
    let private ofShrinkage (problem: Problem) (parameterization: Parameterization) (at: float[]) : PenaltyTerms =
        let scoresAt = Shrinkage.scores problem
        let scores = scoresAt (parameterization.Values at)
        let jacobian =
            Array.init at.Length (fun k ->
                let below, above = Parameterization.perturb parameterization at k
                (scoresAt below, scoresAt above)
                ||> Array.map2 (fun low high -> (high - low) / (2.0 * Parameterization.Step)))
            |> Matrix.ofRows scores.Length
        {
            Added = ofScores scores
            AddedScore = Matrix.apply jacobian scores |> Array.map (~-)
            AddedInformation = Product.gram Execution.single jacobian
        }

    let private semidefinite (matrix: Matrix) : Matrix =
        let n = matrix.Rows
        let parts =
            MathNet.Numerics.LinearAlgebra.CreateMatrix
                .Dense(n, n, fun i j -> matrix[i, j])
                .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Symmetric)
        Matrix.init n n (fun i j ->
            Vectors.sum n (fun k -> parts.EigenVectors[i, k] * max 0.0 parts.D[k, k] * parts.EigenVectors[j, k]))

    /// A user's penalties with their derivatives, by central differences about the nearest point that has room for them.
    let private ofGiven
        (problem: Problem)
        (parameterization: Parameterization)
        (at: float[])
        : Result<PenaltyTerms, GeostatError> =
        let k = at.Length
        let height (centre: float[]) (steps: (int * float) list) =
            let moved = Array.copy centre
            steps |> List.iter (fun (j, by) -> moved[j] <- moved[j] + by * Step)
            given problem (parameterization.Values moved) |> Result.defaultValue nan
        let isBlocked (j: int) (by: float) =
            let x = at[j] + by * Step
            x < parameterization.Lower[j]
            || x > parameterization.Upper[j]
            || System.Double.IsNaN(height at [ j, by ])
        let differentiated (added: float) =
            let centre =
                at
                |> Array.mapi (fun j x ->
                    if isBlocked j -1.0 then x + Step
                    elif isBlocked j 1.0 then x - Step
                    else x)
            let middle, around = height centre [], height centre
            let below, above =
                Array.init k (fun j -> around [ j, -1.0 ]), Array.init k (fun j -> around [ j, 1.0 ])
            let isRead (j: int) =
                below[j] <> middle || above[j] <> middle
            let bend =
                Matrix.init k k (fun i j ->
                    let i, j = max i j, min i j
                    if not (isRead i && isRead j) then
                        0.0
                    elif i = j then
                        (2.0 * middle - below[i] - above[i]) / (Step * Step)
                    else
                        (above[i] + above[j] + below[i] + below[j]
                         - 2.0 * middle
                         - around [ i, 1.0; j, 1.0 ]
                         - around [ i, -1.0; j, -1.0 ])
                        / (2.0 * Step * Step))
            let back = Matrix.apply bend (Array.map2 (-) centre at)
            Require.suitable
                (System.Double.IsFinite(Array.sum bend.Data))
                "The penalty has no derivatives at these values of the parameters."
                "Give one that is smooth."
            |> Result.map (fun () ->
                {
                    Added = added
                    AddedScore = Array.init k (fun j -> (above[j] - below[j]) / (2.0 * Step) + back[j])
                    AddedInformation = if k = 0 then bend else semidefinite bend
                })
        given problem (parameterization.Values at) |> Result.bind differentiated

    /// The whole penalty with its derivatives, for a problem that has one.
    let terms
        (problem: Problem)
        (parameterization: Parameterization)
        (at: float[])
        : Result<PenaltyTerms, GeostatError> =
        let both (a: PenaltyTerms) (b: PenaltyTerms) =
            {
                Added = a.Added + b.Added
                AddedScore = Vectors.plus 1.0 a.AddedScore b.AddedScore
                AddedInformation = Matrix.add a.AddedInformation b.AddedInformation
            }
        [
            if problem.Layout.IsShrunk then
                Ok(ofShrinkage problem parameterization at)
            if not problem.Penalties.IsEmpty then
                ofGiven problem parameterization at
        ]
        |> Require.each id
        |> Result.map (Array.reduce both)

    /// A log-likelihood with its derivatives, if it has any, once the penalty is added.
    let add
        (problem: Problem)
        (parameterization: Parameterization, at: float[])
        (height: float, slopes: Slopes)
        : Result<float * Slopes, GeostatError> =
        if not problem.IsPenalized then
            Ok(height, slopes)
        elif slopes.FirstDerivatives.Length = 0 then
            value problem (parameterization.Values at) |> Result.map (fun added -> height + added, slopes)
        else
            terms problem parameterization at
            |> Result.map (fun own ->
                height + own.Added,
                { slopes with
                    FirstDerivatives = Vectors.plus 1.0 own.AddedScore slopes.FirstDerivatives
                    Fisher = Matrix.add slopes.Fisher own.AddedInformation
                })
