/// Finding equal rows, in one pass and with no allocation for each row.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Repeats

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

/// Visits each row that equals an earlier one in every column, with the first such row. Positions count from 0.
let inline private forEachIn (columns: float[][]) ([<InlineIfLambda>] visit: int -> int -> unit) : unit =
    let count = columns[0].Length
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
        if table[slot] > 0 then visit i (table[slot] - 1) else table[slot] <- i + 1
/// For each row, the first that equals it in every column, which may be itself.
let private firsts (columns: float[][]) : int[] =
    Jit.optimizeNow ()
    let found = Array.init columns[0].Length id
    forEachIn columns (fun row first -> found[row] <- first)
    found

/// Each row that equals an earlier one, with the first such row.
let pairs (columns: float[][]) : (int * int)[] =
    Jit.optimizeNow ()
    let found = ResizeArray()
    forEachIn columns (fun row first -> found.Add((row, first)))
    found.ToArray()

/// Whether any row equals another.
let exist (columns: float[][]) : bool =
    Jit.optimizeNow ()
    let found = ref false
    forEachIn columns (fun _ _ -> found.Value <- true)
    found.Value

/// The first row of each kind, and the position among those of every row's kind.
let kinds (columns: float[][]) : int[] * int[] =
    Jit.optimizeNow ()
    let kindOf, distinct = firsts columns, ResizeArray()

    for row in 0 .. kindOf.Length - 1 do
        if kindOf[row] = row then
            kindOf[row] <- distinct.Count
            distinct.Add row
        else
            kindOf[row] <- kindOf[kindOf[row]]

    distinct.ToArray(), kindOf
