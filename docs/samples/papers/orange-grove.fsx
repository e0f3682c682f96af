// Whittle's model for the orange grove of Mardia and Marshall (1984), section 6, by four likelihoods.
//
//     dotnet fsi docs/samples/papers/orange-grove.fsx oranges.csv
//
// The file has the columns x, y and yield for the 1,000 trees of Batchelor and Reed (1918), which the R package agridat
// distributes. Without a file, a grove is simulated.
#load "../geostat.fsx"

open Geostat.Core

let grove: Survey =
    match fsi.CommandLineArgs[1..] |> Array.tryFind (fun argument -> not (argument.StartsWith "--")) with
    | Some path ->
        let table = Geostat.IO.TableFile.Read path
        let column (name: string) = table.Numbers(name).ToArray()
        Survey.create (Sites.ofXY (column "x") (column "y")) (column "yield") |> orFail
    | None ->
        printfn "No file was given, so the grove is simulated, and the printed figures do not apply to it."
        let draw (seed: int) (r: float) (variance: float) =
            DoublyGeometric.simulate seed (50, 20) (r, r, variance) |> orFail
        let surface, noise = draw 1 0.7 2000.0, draw 2 0.0 1400.0
        surface |> Array2D.mapi (fun i j z -> 138.0 + z + noise[i, j]) |> Lattice.survey 1.0 1.0 |> orFail

let report (name: string) (engine: Engine) (printed: string) : unit =
    match
        grove
        |> Likelihood.create engine Trend.constant (Covariance.withNugget Covariance.whittle)
        |> Fit.maximize
    with
    | Ok fit ->
        let kappa, variance, nugget =
            1.0 / fit["range"].Value, fit["variance"].Value, fit["nugget"].Value
        let note = if fit.Converged then printed else "not converged"
        printfn $"{name, -10}{kappa, 7:F3}{variance, 10:F0}{nugget, 8:F0}   {note}"
    | Error error -> printfn $"{name, -10}{error.Message}"

let spectral (form: SpectralForm) : Engine =
    Engine.Spectral(form, SpectralTrend.LeastSquares)

printfn "likelihood      κ  variance  nugget   printed"
report "exact" Engine.Lattice "Whittle read κ = 0.13 from the correlogram"
report "plain" (spectral SpectralForm.Plain) "0.472, 1464, 1248"
report "Guyon" (spectral SpectralForm.Guyon) "1.296, 3723, 0"
report "debiased" (spectral SpectralForm.Debiased) ""
