namespace Geostat.Core

/// A likelihood at one point. Derivatives are by the free parameters themselves, with angles in degrees.
type Evaluation =
    {
        /// The log-likelihood, with its constants.
        LogLikelihood: float
        /// The free parameters, in the order of `Score` and `Information`.
        Names: string[]
        /// The first derivatives.
        Score: float[]
        /// The information matrix, by rows.
        Information: float[][]
    }

[<RequireQualifiedAccess>]
module internal Evaluation =
    /// The sum of some evaluations, whose names may overlap.
    let total (parts: Evaluation[]) : Evaluation =
        let names = parts |> Array.collect _.Names |> Array.distinct
        let score, information =
            Array.zeroCreate names.Length, Array.init names.Length (fun _ -> Array.zeroCreate names.Length)
        for part in parts do
            let at = part.Names |> Array.map (fun name -> System.Array.IndexOf(names, name))
            for i in 0 .. at.Length - 1 do
                score[at[i]] <- score[at[i]] + part.Score[i]
                at
                |> Array.iteri (fun j other ->
                    information[at[i]][other] <- information[at[i]][other] + part.Information[i][j])
        {
            LogLikelihood = parts |> Array.sumBy _.LogLikelihood
            Names = names
            Score = score
            Information = information
        }
