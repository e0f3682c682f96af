/// The logarithm of zinc on the Meuse flood plain, for the samples that start from a survey.
module Meuse

#load "geostat.fsx"

open Geostat.Core

let survey: Survey =
    let table = Geostat.IO.TableFile.Read(Samples.path "meuse.csv")
    let column (name: string) = table.Numbers(name).ToArray()
    Survey.transformed Transform.Log (Sites.ofXY (column "x") (column "y")) (column "zinc") |> orFail
