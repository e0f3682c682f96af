#load "geostat.fsx"

open Geostat.Core

let meuse = Geostat.IO.TableFile.Read(Samples.path "meuse.csv")
let column (name: string) : float[] = meuse.Numbers(name).ToArray()

let sites =
    Sites.ofXY (column "x") (column "y")
    |> Sites.withCovariate "river" (Array.map sqrt (column "dist"))
    |> Sites.withFactor "soil" (Array.map string (column "soil"))

let survey = Survey.transformed Transform.Log sites (column "zinc") |> orFail
let trend = Trend.ofTerms [ Term.Covariate "river"; Term.Factor "soil" ]

let fitted (model: Covariance) : Fit =
    survey |> Likelihood.exact trend model |> Likelihood.restricted |> Fit.maximize |> orFail

let fit = fitted (Covariance.withNugget Covariance.exponential)

let isotropy = Isotropy.likelihoodRatio fit |> orFail
let nugget =
    fit |> NoNugget.likelihoodRatioWith { RatioOptions.standard with Simulations = 39 } |> orFail
printfn "Isotropy: p = %.3f. No nugget: p = %.3f." isotropy.PValue nugget.Result.PValue

let matern = fitted (Covariance.withNugget Covariance.matern)
let comparison = Comparison.ofFits [ fit; matern ] |> orFail
printfn "Model %d has the lowest AIC." (comparison.Ranking.Head.Index + 1)

let range = ProfileLikelihood.interval 0.95 "range" fit |> orFail
let smoothness =
    ProfileLikelihood.over "smoothness" [ 0.5; 1.0; 1.5; 2.0 ] matern |> orFail
let best = smoothness |> List.maxBy _.LogLikelihood
printfn "Range: %A to %A. Best smoothness: %g." range.Lower range.Upper best.Value

for term in (Terms.test fit |> orFail).Tests do
    printfn "%s: F = %.2f, p = %.2g" term.Name term.Statistic term.PValue

for mean in (AdjustedMeans.ofFactor "soil" fit |> orFail).Means do
    printfn "Soil %s: %.2f" mean.Level mean.Estimate

let supposed =
    Covariance.withNugget Covariance.exponential
    |> Parameters.start [ "variance", 0.15; "range", 200.0; "nugget", 0.05 ]
    |> orFail

let plan = sites |> DesignInformation.create Method.Reml trend supposed |> orFail
printfn "The nugget would be estimated as zero with a chance of %.2f." plan["nugget"].ChanceOfZero.Value
