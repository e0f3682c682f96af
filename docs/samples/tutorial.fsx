#load "geostat.fsx"

open Geostat.Core

let column (file: string) (name: string) : float[] =
    Geostat.IO.TableFile.Read(Samples.path file).Numbers(name).ToArray()

let sitesOf (file: string) : Sites =
    Sites.ofXY (column file "x") (column file "y")
    |> Sites.withCovariate "root" (Array.map sqrt (column file "dist"))

let survey =
    Survey.transformed Transform.Log (sitesOf "meuse.csv") (column "meuse.csv" "zinc") |> orFail

let piped =
    Covariance.exponential |> Covariance.anisotropic |> Covariance.withNugget

let spelled =
    Sum
        [
            Spatial(
                Free,
                Matern(Fixed 1.5),
                { Anisotropy = Ellipse(StartAt 200.0, Free, Fixed 30.0); Metric = Euclidean }
            )
            Nugget Free
        ]

let trend = Trend.ofTerms [ Term.Covariate "root" ]
let likelihood = survey |> Likelihood.exact trend piped |> Likelihood.restricted

let point =
    [ "variance", 0.15; "range", 250.0; "ratio", 0.3; "azimuth", 20.0; "nugget", 0.05 ]
printfn "%A" (likelihood |> Likelihood.value point)

let fit = Fit.maximize likelihood |> orFail
printfn "%s" (Fit.summary fit)
printfn "range %.0f, standard error %A" fit["range"].Value fit["range"].StandardError

match likelihood |> Likelihood.withCovariance spelled |> Fit.maximize with
| Ok other -> printfn "AIC %.1f against %.1f" other.Aic fit.Aic
| Error error -> printfn "%s" error.Message

let outcome =
    result {
        let! isotropy = Isotropy.likelihoodRatio fit
        let! check = Validation.leaveOneOut fit
        let! map = fit |> Kriging.predict (sitesOf "meuse-grid.csv")
        let! risk = map |> Predictions.probabilityAbove 500.0
        return isotropy, check.Rmse, Array.average risk
    }

outcome
|> orFail
|> fun (_, rmse, share) -> printfn "RMSE %.3f; %.0f%% of the area is above 500" rmse (100.0 * share)

let averaged = fit |> Outliers.downweight |> Result.bind Posterior.average |> orFail
printfn "%s" (Fit.summary averaged)

let lime =
    Survey.create (sitesOf "meuse.csv") (column "meuse.csv" "lime")
    |> Result.map (Likelihood.auto Trend.constant Covariance.exponential >> Likelihood.withResponse Response.Binomial)
    |> Result.bind Fit.maximize
    |> orFail
printfn "%s" (Fit.summary lime)

let metal (name: string) : string * Survey =
    name, Survey.transformed Transform.Log (sitesOf "meuse.csv") (column "meuse.csv" name) |> orFail

let lead =
    Survey.combine [ metal "zinc"; metal "lead" ]
    |> Result.map (Likelihood.auto trend (Covariance.withNugget Covariance.exponential))
    |> Result.bind Fit.maximize
    |> Result.bind (Fit.forResponse "lead")
    |> orFail
printfn "%s" (Fit.summary lead)

let station = column "stations-simulated.csv"

let days =
    Geostat.IO.TableFile.Read(Samples.path "stations-simulated.csv").Labels "date"
    |> Seq.map (fun date -> float (System.DateOnly.Parse date).DayNumber)

let inTime =
    Covariance.exponential
    |> Covariance.withNugget
    |> Covariance.inTime SpaceTime.ProductSum
    |> Covariance.withRandomEffect "place"

let ozone =
    Survey.create
        (Sites.ofXY (station "x") (station "y") |> Sites.withTimes days |> Sites.withPlaces "place")
        (station "ozone")
    |> Result.map (Likelihood.auto Trend.constant inTime)
    |> Result.bind Fit.maximize
    |> orFail
printfn "%s" (Fit.summary ozone)

let cauchy =
    Covariance.custom "cauchy" (fun r -> 1.0 / (1.0 + r * r)) |> Covariance.withNugget
printfn "%s" (likelihood |> Likelihood.withCovariance cauchy |> Fit.maximize |> orFail |> Fit.summary)
