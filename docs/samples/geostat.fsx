/// References the libraries as built in this checkout: run `dotnet build src/Geostat.Cli` first.
/// Outside the checkout, write `#r "nuget: Geostat.IO"` in place of loading this file.
module Samples

#I "../../src/Geostat.Cli/bin/Debug/net10.0"
#r "MathNet.Numerics.dll"
#r "Geostat.Core.dll"
#r "Geostat.dll"
#r "Geostat.IO.Tables.dll"
#r "Geostat.IO.Gis.dll"
#r "Geostat.IO.Plots.dll"
#r "Geostat.IO.dll"

/// The path of one of the sample data files.
let path (name: string) : string =
    System.IO.Path.Combine(__SOURCE_DIRECTORY__, "data", name)
