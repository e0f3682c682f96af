// The salinity analysis of Haskard, Cullis and Verbyla (2007), section 5, on data simulated from their estimates.
#load "../geostat.fsx"

open Geostat.Core

let isQuick = Array.contains "--quick" fsi.CommandLineArgs
let table = Geostat.IO.TableFile.Read(Samples.path "rice-field-simulated.csv")

let column (name: string) : float[] =
    table.Numbers(name).ToArray()
    |> Array.chunkBySize (if isQuick then 8 else 1)
    |> Array.map Array.head

let sites = Sites.ofXY (column "x") (column "y")
let model = Covariance.matern |> Covariance.anisotropic |> Covariance.withNugget

let test, risk =
    result {
        let! survey = Survey.create sites (column "eca")
        let! fit = survey |> Likelihood.exact Trend.quadratic model |> Likelihood.restricted |> Fit.maximize
        let! test = Isotropy.likelihoodRatioWith RatioOptions.asymptotic fit
        let! grid = Grid.covering (if isQuick then 20.0 else 5.0) sites
        let! map = fit |> Kriging.predict (Grid.sites grid)
        let! risk = Predictions.probabilityAbove 150.0 map
        return test, risk
    }
    |> orFail

/// The estimates in the paper's parameters.
let describe (title: string) (fit: Fit) : unit =
    let valueOr (name: string) (otherwise: float) =
        fit.Parameters
        |> List.tryFind (fun p -> p.Name = name)
        |> Option.map _.Value
        |> Option.defaultValue otherwise
    let phi, delta, alpha =
        Conversions.toHaskard
            {
                Range = fit["range"].Value
                Ratio = valueOr "ratio" 1.0
                Azimuth = valueOr "azimuth" 0.0
            }
    printf "%-12s phi %.2f  nu %.3f  delta %.3f  alpha %.3f" title phi fit["smoothness"].Value delta alpha
    printfn "  variance %.1f  nugget %.3f" fit["variance"].Value fit["nugget"].Value

printfn "%d simulated readings" sites.Count
describe "anisotropic" test.Fuller
describe "isotropic" test.Simpler
printfn "Isotropy: statistic %.2f on 2 degrees of freedom, p = %.2g" test.Result.Statistic test.Result.PValue

for chance in [ 0.05; 0.5; 0.95 ] do
    let share = risk |> Array.averageBy (fun p -> if p > chance then 100.0 else 0.0)
    printfn "%.1f%% of %d cells pass 150 mS/m with a probability above %.2f" share risk.Length chance
