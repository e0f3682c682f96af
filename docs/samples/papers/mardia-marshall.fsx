// Examples 1 to 4 of Mardia and Marshall (1984), section 5: ML fits to simulated fields on a square lattice.
#load "../geostat.fsx"

open Geostat.Core

let isQuick = Array.contains "--quick" fsi.CommandLineArgs
let replications, sides = if isQuick then 20, [ 6 ] else 300, [ 6; 8; 10 ]

let lattice (side: int) : Sites =
    let cells = [ 0 .. side * side - 1 ]
    Sites.ofXY [ for i in cells -> float (i % side) ] [ for i in cells -> float (i / side) ]

let fit (search: bool) (model: Covariance) (survey: Survey) : Fit =
    survey
    |> Likelihood.exact Trend.constant model
    |> Fit.maximizeWith { FitOptions.standard with Search = search }
    |> orFail

/// For simulated fields, the highest maxima and those nearest the truth; and what the expected information says.
let experiment (model: Covariance) (truth: (string * float) list) (side: int) : Fit[] * Fit[] * DesignInformation =
    let sites, started = lattice side, Parameters.start truth model |> orFail
    let source =
        Survey.create sites (Array.zeroCreate sites.Count)
        |> orFail
        |> fit false (Parameters.fix truth model |> orFail)
    let surveys = Simulation.surveys Execution.standard 1 source |> orFail
    Array.Parallel.init replications (surveys >> fit true model),
    Array.Parallel.init replications (surveys >> fit false started),
    sites |> DesignInformation.create Method.Ml Trend.constant started |> orFail

/// The estimates of a parameter. The paper's κ is 1/range.
let estimates (name: string) (fits: Fit[]) : float[] =
    fits |> Array.map (fun fit -> if name = "kappa" then 1.0 / fit["range"].Value else fit[name].Value)

let report (example: int) (model: Covariance) (truth: (string * float) list) (pairs: (string * string) list) : unit =
    for side in sides do
        let highest, nearest, theory = experiment model truth side
        let row (quantity: string) (summarize: Fit[] -> float) (asymptotic: float) =
            printfn
                "%-8d %2d  %-24s %8.3f %8.3f %10.3f"
                example
                side
                quantity
                (summarize highest)
                (summarize nearest)
                asymptotic
        row "mean variance" (estimates "variance" >> Array.average) 1.0
        for first, second in pairs do
            let correlation (fits: Fit[]) =
                MathNet.Numerics.Statistics.Correlation.Pearson(estimates first fits, estimates second fits)
            let asymptotic =
                if second = "kappa" then
                    -theory.Correlation(first, "range").Value
                else
                    theory.Correlation(first, second).Value
            row $"corr({first}, {second})" correlation asymptotic
        if truth |> List.exists (fst >> (=) "nugget") then
            let zeros =
                estimates "nugget" >> Array.averageBy (fun nugget -> if nugget = 0.0 then 1.0 else 0.0)
            row "P(nugget = 0)" zeros theory["nugget"].ChanceOfZero.Value

let spherical = [ "variance", 1.0; "range", 3.0 ]
let noisy = Covariance.withNugget Covariance.spherical

printfn "%d simulated fields a row\nexample   N  quantity                  highest  nearest asymptotic" replications
report 1 Covariance.spherical spherical [ ("variance", "range") ]
report 2 noisy (("nugget", 0.1) :: spherical) [ "variance", "nugget"; "variance", "range"; "nugget", "range" ]
report 3 noisy (("nugget", 0.0) :: spherical) []

report
    4
    (Covariance.withNugget Covariance.whittle)
    [ "variance", 1.0; "range", 1.0 / 0.7; "nugget", 0.1 ]
    [ "variance", "nugget"; "variance", "kappa"; "nugget", "kappa" ]
