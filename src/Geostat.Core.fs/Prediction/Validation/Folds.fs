namespace Geostat.Core

/// A way to divide the observations of a survey for cross-validation.
[<NoEquality; NoComparison>]
type Folds =
    internal
        {
            Divide: Problem -> Result<int[][], GeostatError>
            /// With several responses, whether a fold takes the others away too.
            TakesWholeRows: bool
        }

/// <summary>
/// Making folds. Random ones measure how well gaps between the sites are filled; compact ones, how well the model
/// reaches into unsampled ground.
/// </summary>
/// <example><code>
/// let byRegion = fit |> Validation.crossValidate KrigingOptions.standard (Folds.spatial 5) |> orFail
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Folds =
    let private create (divide: Problem -> Result<int[][], GeostatError>) : Folds =
        { Divide = divide; TakesWholeRows = false }

    let private byKey (keys: 'Key[]) : int[][] =
        Array.init keys.Length id |> Array.groupBy (Array.get keys) |> Array.map snd

    /// The observations of each row that has the predicted response.
    let private rows (problem: Problem) : int[][] =
        match problem.Points.Stack with
        | Some stack ->
            byKey stack.SampleOf
            |> Array.filter (Array.exists (fun i -> stack.ResponseOf[i] = problem.Survey.Focus))
        | None -> Array.init problem.Survey.Count Array.singleton

    let private counted (count: int) (divide: Problem -> int[][]) : Folds =
        let check (n: int) =
            Require.parameter
                (count >= 2 && count <= n)
                "The number of folds"
                (float count)
                $"it must be from 2 to the {n} observations"
        create (fun problem -> check (Survey.focused problem.Survey).Length |> Result.map (fun () -> divide problem))

    /// Each observation is a fold.
    let eachAlone: Folds = create (rows >> Ok)

    /// The observations are dealt at random into this many folds.
    let random (count: int) (seed: int) : Folds =
        counted count (fun problem ->
            let shuffled = rows problem
            RandomStream.shuffle shuffled (RandomStream.create seed 0)
            Array.splitInto count shuffled |> Array.map (Array.concat >> Array.sort))

    /// A fold for each label, such as each drill hole or station. There is one label for each observation.
    let byLabel (labels: seq<string>) : Folds =
        let labels = Array.ofSeq labels
        let divide (problem: Problem) =
            Require.that (labels.Length = problem.Survey.Count) (fun () ->
                GeostatError.LengthMismatch("labels", problem.Survey.Count, labels.Length))
            |> Result.map (fun () -> byKey labels)
        create divide

    /// One fold: the observations at the last so many times, which are forecast from all earlier ones.
    let forecast (times: int) : Folds =
        create (fun problem ->
            result {
                let own = problem.Points.Times
                let rounds = own |> Array.distinct |> Array.sortDescending
                do! Require.suitable (own.Length > 0) "A forecast needs a model in time." "Validate in another way."

                do!
                    Require.parameter
                        (times >= 1 && times <= rounds.Length - 2)
                        "The number of times to forecast"
                        (float times)
                        $"it must be at least 1, and leave 2 of the {rounds.Length} times to forecast from"

                return [| Array.init own.Length id |> Array.filter (fun i -> own[i] > rounds[times]) |]
            })

    /// With several responses a fold takes away only the one that is predicted, which shows what the others add where
    /// they were measured. These folds take whole rows, which shows how well a new site is predicted.
    let wholeRows (folds: Folds) : Folds = { folds with TakesWholeRows = true }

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

    /// The folds that have any of the predicted response. They need not cover the observations.
    let internal divide (folds: Folds) (problem: Problem) : Result<int[][], GeostatError> =
        result {
            let isPredicted (i: int) =
                problem.Points.Stack |> Option.forall (fun stack -> stack.ResponseOf[i] = problem.Survey.Focus)

            let! divided = folds.Divide problem

            let parts =
                divided
                |> Array.filter (Array.exists isPredicted)
                |> Array.map (if folds.TakesWholeRows then id else Array.filter isPredicted)

            do!
                Require.suitable
                    ((Array.filter isPredicted parts[0]).Length < (Survey.focused problem.Survey).Length)
                    "All of the observations are in one fold, so none is left to predict them from."
                    "Divide them in another way."
            return parts
        }
