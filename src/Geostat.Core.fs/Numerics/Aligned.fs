/// Buffers that start on a cache line. In any other array most vectors lie across two lines, and cost two loads.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Aligned

open System
open System.Runtime.InteropServices

/// Successive arrays of whole vectors start at each of the eight places in a line in turn, so this many nearly always do.
[<Literal>]
let private Attempts = 24

/// Zeros, for a whole number of vectors. The runtime cannot be asked for an alignment, so this allocates until it gets
/// one, which pays only for a buffer that is kept. Results do not depend on whether it does.
let create (length: int) : float[] =
    let rec attempt (left: int) =
        let array = GC.AllocateUninitializedArray<float>(length, pinned = true)
        if left = 0 || Marshal.UnsafeAddrOfPinnedArrayElement<float>(array, 0) &&& 63n = 0n then
            Array.Clear array
            array
        else
            attempt (left - 1)
    attempt Attempts
