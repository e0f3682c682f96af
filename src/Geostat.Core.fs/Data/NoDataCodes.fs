/// Recognizing numbers that stand for a missing value, such as -9999 and 1e31.
[<RequireQualifiedAccess>]
module internal Geostat.Core.NoDataCodes

open System.Collections.Generic

/// Programs mark a gap with a number of this size or more: 1e20, 1e31, or the largest in single precision.
[<Literal>]
let private Huge = 1e20

/// With fewer ordinary values than this, nothing can be called far from them.
[<Literal>]
let private LeastOrdinary = 3

/// Runs of nines, the null of well logs, and the limits of integers. They are compared in single precision, which
/// many files have passed through.
let private usual: HashSet<float32> =
    let nines =
        [
            999.0
            999.9
            999.99
            999.999
            9999.0
            9999.9
            9999.99
            99999.0
            999999.0
            9999999.0
            99999999.0
            1e9
        ]
    let negative =
        [ 99.0; 99.9; 99.99; 999.25; 7777.0; 8888.0; 9998.0; 32767.0; 32768.0; 2147483648.0 ]
    let positive = [ 32767.0; 65535.0; 2147483647.0; 4294967295.0 ]
    HashSet(List.map (~-) (nines @ negative) @ nines @ positive |> List.map float32)

let private looksLikeCode (value: float) : bool =
    abs value >= 99.0 && (abs value >= Huge || usual.Contains(float32 value))

let private extremes (values: float[]) : float * float =
    Jit.optimizeNow ()
    let mutable least = infinity
    let mutable most = -infinity
    for value in values do
        if value < least then
            least <- value
        if value > most then
            most <- value
    least, most

/// Each likely code in a column, with its positions. It looks like a code, and it stands apart: further from the
/// ordinary values than they spread, or negative where they never are.
let find (values: float[]) : (float * int[]) list =
    let least, most = extremes values
    let ordinary =
        if looksLikeCode least || looksLikeCode most then
            Array.filter (looksLikeCode >> not) values
        else
            [||]
    let low, high = extremes ordinary
    // Values that reach into the huge by degrees, as counts of molecules do, are measurements.
    let standsApart (value: float) =
        if abs value >= Huge then
            max (abs low) (abs high) < 1e-5 * Huge
        else
            value > high + (high - low) || value < low - (high - low) || (value < 0.0 && low >= 0.0)
    if ordinary.Length < LeastOrdinary then
        []
    else
        Array.init values.Length id
        |> Array.filter (fun i -> looksLikeCode values[i] && standsApart values[i])
        |> Array.groupBy (fun i -> values[i])
        |> List.ofArray
