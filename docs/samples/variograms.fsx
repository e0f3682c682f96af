#load "meuse-survey.fsx"

open Geostat.Core

let survey: Survey = Meuse.survey

let options =
    { VariogramOptions.standard with
        Bearings = List.map Bearing.level [ 0.0; 45.0; 90.0; 135.0 ]
    }
let variogram = survey |> Variogram.empirical options Trend.constant |> orFail
let model = Covariance.spherical |> Covariance.anisotropic |> Covariance.withNugget
let classical =
    variogram |> VariogramFit.leastSquares VariogramWeights.Distance model |> orFail
let fit =
    survey |> Likelihood.exact Trend.constant model |> Likelihood.restricted |> Fit.maximize |> orFail
let curve =
    fit |> FittedVariogram.along None (Bearing.level 45.0) [ 0.0..100.0..1500.0 ] |> orFail

for name, value in classical.Parameters do
    printfn $"%-9s{name} least squares %9.3f{value}, REML %9.3f{fit[name].Value}"

printfn $"Along the river the fitted semivariance rises from %.3f{curve[0]} to %.3f{Array.last curve}."
