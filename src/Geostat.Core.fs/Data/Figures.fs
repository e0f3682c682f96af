/// Numbers and tables in summaries.
module internal Geostat.Core.Figures

open System.Globalization

let digits (format: string) (value: float) : string =
    value.ToString(format, CultureInfo.InvariantCulture)

/// Five significant digits, without an exponent at everyday sizes.
let figure (value: float) : string =
    digits (if abs value >= 1e5 && abs value < 1e9 then "F0" else "G5") value

let optional (value: float option) : string =
    value |> Option.map figure |> Option.defaultValue ""

/// The first column is set left, and the others right.
let table (rows: string list list) : string list =
    let widths = List.transpose rows |> List.map (List.map String.length >> List.max)
    let cell (column: int) (text: string) =
        if column = 0 then text.PadRight widths[0] else text.PadLeft widths[column]
    rows |> List.map (fun row -> ("  " + String.concat "   " (List.mapi cell row)).TrimEnd())

/// Some lines and then any warnings, as one text.
let summary (lines: string list) (warnings: seq<string>) : string =
    let notes = [ for warning in warnings -> "Warning: " + warning ]
    String.concat System.Environment.NewLine (if notes.IsEmpty then lines else lines @ "" :: notes)
