namespace Geostat.Core

/// A way to divide the observations of a survey for cross-validation.
[<NoEquality; NoComparison>]
type Folds = internal { Divide: Problem -> Result<int[][], GeostatError> }

/// <summary>
/// Making folds. Random ones measure how well gaps between the sites are filled; compact ones, how well the model
/// reaches into unsampled ground.
/// </summary>
/// <example><code>
/// let byRegion = fit |> Validation.crossValidate KrigingOptions.standard (Folds.spatial 5) |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Folds =
    let private counted (count: int) (divide: Problem -> int[][]) : Folds =
        let check (n: int) =
            Require.parameter
                (count >= 2 && count <= n)
                "The number of folds"
                (float count)
                $"it must be from 2 to the {n} observations"
        {
            Divide = fun problem -> check problem.Survey.Count |> Result.map (fun () -> divide problem)
        }

    let private byKey (keys: 'Key[]) : int[][] =
        Array.init keys.Length id |> Array.groupBy (Array.get keys) |> Array.map snd

    /// Each observation is a fold.
    let eachAlone: Folds =
        { Divide = fun problem -> Ok(Array.init problem.Survey.Count Array.singleton) }

    /// The observations are dealt at random into this many folds.
    let random (count: int) (seed: int) : Folds =
        counted count (fun problem ->
            let shuffled = Array.init problem.Survey.Count id
            RandomStream.shuffle shuffled (RandomStream.create seed 0)
            Array.splitInto count shuffled |> Array.map Array.sort)

    /// A fold for each label, such as each drill hole or station. There is one label for each observation.
    let byLabel (labels: seq<string>) : Folds =
        let labels = Array.ofSeq labels
        let divide (problem: Problem) =
            Require.that (labels.Length = problem.Survey.Count) (fun () ->
                GeostatError.LengthMismatch("labels", problem.Survey.Count, labels.Length))
            |> Result.map (fun () -> byKey labels)
        { Divide = divide }

    /// Lloyd's steps move the folds very little after this many.
    [<Literal>]
    let private ClusterSteps = 15

    /// This many compact folds: the k-means clusters of the sites, from centres that start as far apart as can be.
    let spatial (count: int) : Folds =
        counted count (fun problem ->
            let axes = problem.Points.Axes
            let assign (centres: float[][]) =
                let search = NearestSearch.create 1 (KdTree.create Execution.single centres)
                byKey (Array.init axes[0].Length (fun i -> search.Indices[NearestSearch.findAt search axes i - 1]))
            let recentre (folds: int[][]) =
                assign (axes |> Array.map (fun axis -> folds |> Array.map (Array.averageBy (Array.get axis))))
            let first =
                assign (Ordering.arrange (Array.take count (Ordering.maxMin Execution.single axes)) axes)
            List.fold (fun folds _ -> recentre folds) first [ 1..ClusterSteps ])

    let internal divide (folds: Folds) (problem: Problem) : Result<int[][], GeostatError> =
        result {
            let! parts = folds.Divide problem
            do!
                Require.suitable
                    (parts.Length >= 2)
                    "All of the observations are in one fold, so none is left to predict them from."
                    "Divide them in another way."
            return parts
        }
