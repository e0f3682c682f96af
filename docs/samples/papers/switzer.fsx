// The illustration in section 6 of Switzer (1983), beside its printed figures. It is small, so --quick changes nothing.
#load "../geostat.fsx"

open Geostat.Core

let table: Geostat.Table =
    Geostat.IO.TableFile.Read(Samples.path "switzer-pairs.csv")
let column (name: string) : float[] = table.Numbers(name).ToArray()

let regionAt (level: float) (ratio: float option) : RankRegion =
    let options = { RankOptions.standard with Confidence = level; NuggetRatio = ratio }
    RankIntervals.ofPairs options (column "distance") (column "half_squared_difference") |> orFail

let row (quantity: string) (printed: string) (lower: float, upper: float) : unit =
    printfn $"| {quantity} | {printed} | %.3f{lower} to %.3f{upper} |"

let region: RankRegion = regionAt 0.8 None

printfn "| quantity | printed | Geostat |\n| --- | --- | --- |"
row "nugget ratio η, 90%" "0.3 to 2.8" region.NuggetRatio.Value

for ratio, printed in [ 0.3, "0.75 to 0.95"; 1.0, "0.60 to 0.75"; 2.8, "0.40 to 0.50" ] do
    row $"scale τ² at η = {ratio}, 90%%" printed (regionAt 0.9 (Some ratio)).Scale.Value

row "nugget τ²η over the 80% region" "in a figure" region.Nugget.Value

for distance, band in Array.zip region.Distances (RankRegion.bands region.Distances region |> orFail) do
    row $"γ({distance}), simultaneous 80%%" (if distance = 1.0 then "1.2 to 2.0" else "in a figure") band
