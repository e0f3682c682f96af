/// Finding the rows of a survey that repeat a site, in one pass and with no allocation for each row.
[<RequireQualifiedAccess>]
module internal Geostat.Core.RepeatedSites

open System
open System.Numerics

/// Both zeros give one hash, as they are one place.
let inline private mix (hash: uint64) (value: float) : uint64 =
    let spread =
        (hash ^^^ BitConverter.DoubleToUInt64Bits(value + 0.0)) * 0x9E3779B97F4A7C15UL
    (spread ^^^ (spread >>> 32)) * 0xD6E8FEB86659FD93UL

let private agree (columns: float[][]) (a: int) (b: int) : bool =
    let mutable c = 0
    while c < columns.Length && columns[c][a] = columns[c][b] do
        c <- c + 1
    c = columns.Length

/// Each row that equals an earlier one in every column, with the first such row. Positions count from 0.
let private repeatsIn (columns: float[][]) : (int * int)[] =
    Jit.optimizeNow ()
    let count, found = columns[0].Length, ResizeArray()
    // An open hash table that is at most two thirds full. An entry is a position plus one, and zero is empty.
    let bits = min 30 (BitOperations.Log2(uint32 count + uint32 count / 2u) + 1)
    let table = Array.zeroCreate<int> (1 <<< bits)
    for i in 0 .. count - 1 do
        let mutable hash = 0UL
        for column in columns do
            hash <- mix hash column[i]
        let mutable slot = int (hash >>> (64 - bits))
        while table[slot] > 0 && not (agree columns (table[slot] - 1) i) do
            slot <- (slot + 1) &&& (table.Length - 1)
        if table[slot] > 0 then found.Add((i, table[slot] - 1)) else table[slot] <- i + 1
    found.ToArray()

let private placeAndLevels (sites: Sites) : float[][] =
    [| yield! sites.Axes; for factor in sites.Factors.Values -> Array.map float factor.Codes |]

/// Each row that has the coordinates and factors of an earlier one, with the first such row.
let ofPlaces (sites: Sites) : (int * int)[] = repeatsIn (placeAndLevels sites)

/// The same, where the covariates agree as well: a model cannot tell such rows apart.
let ofSites (sites: Sites) : (int * int)[] =
    repeatsIn (Array.append (placeAndLevels sites) (Array.ofSeq sites.Covariates.Values))
