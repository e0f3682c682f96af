// Tests of isotropy and fast likelihoods on Mercer and Hall's 25 by 20 lattice of wheat yields.
#load "geostat.fsx"

open Geostat.Core

let table = Geostat.IO.TableFile.Read(Samples.path "mercer-hall-wheat.csv")
let column (name: string) : float[] = table.Numbers(name).ToArray()
let wheat =
    Survey.create (Sites.ofXY (column "x") (column "y")) (column "yield") |> orFail

let scheme = DoublyGeometric.fit Trend.constant wheat |> orFail
let ratio = DoublyGeometric.likelihoodRatio scheme
printfn $"λ = {scheme.Lambda.Value:F3}, ν = {scheme.Nu.Value:F3}, p = {ratio.PValue:G2}"

let comparison =
    VariogramTests.compare VariogramTestOptions.standard Trend.constant wheat |> orFail
let omnibus = VariogramTests.test VariogramStatistic.Omnibus comparison |> orFail
printfn $"omnibus: p = {omnibus.PValue:G2}"

for lag in comparison.LogRatios do
    printfn $"lag {lag.Distance}: {lag.Value:F3}, against {lag.Lower:F3} to {lag.Upper:F3} under isotropy"

let ellipse = EllipseOfRanges.fit Trend.constant wheat |> orFail
printfn $"The longest range is {ellipse.Range:F1}, at an azimuth of {ellipse.Azimuth:F0}."

let model = Covariance.exponential |> Covariance.alongAxes |> Covariance.withNugget

for engine in [ Engine.Lattice; Engine.Spectral(SpectralForm.Debiased, SpectralTrend.LeastSquares) ] do
    let fit =
        Likelihood.create engine Trend.constant model wheat
        |> Likelihood.restricted
        |> Fit.maximize
        |> orFail
    printfn $"{Fit.summary fit}"
