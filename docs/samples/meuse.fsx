#load "geostat.fsx"

open Geostat.Core

let table = Geostat.IO.TableFile.Read(Samples.path "meuse.csv")
let column (name: string) : float[] = table.Numbers(name).ToArray()

let sites = Sites.ofXY (column "x") (column "y")
let model = Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget

let fit, map =
    result {
        let! survey = Survey.transformed Transform.Log sites (column "zinc")
        let! fit = survey |> Likelihood.exact Trend.constant model |> Likelihood.restricted |> Fit.maximize
        let! grid = Grid.covering 40.0 sites
        let! map = fit |> Kriging.predict (Grid.sites grid)
        return fit, map
    }
    |> orFail

printfn "%s" (Fit.summary fit)

let risk = map |> Predictions.probabilityAbove 500.0 |> orFail
printfn
    "%d of %d cells are more likely than not above 500 mg/kg."
    (risk |> Seq.filter (fun p -> p > 0.5) |> Seq.length)
    risk.Length
