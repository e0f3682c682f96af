namespace Geostat.Core

open System
open System.Numerics

/// Complex numbers as two arrays.
[<NoEquality; NoComparison>]
type internal SplitComplex = { Real: float[]; Imaginary: float[] }

/// Where the real and the imaginary parts of some signals start in a work array.
[<Struct; NoEquality; NoComparison>]
type internal SignalSlot = { Re: int; Im: int }

/// The radices of one length, and its roots of unity exp(−2πi·j/length).
[<NoEquality; NoComparison>]
type internal StockhamPlan = { Radices: int[]; Roots: SplitComplex }

/// Stockham's self-sorting FFT (Van Loan 1992, section 1.7) of several signals side by side: element j of signal b
/// is at j·signals + b. Lanes never meet, and nothing is fused, so every vector width gives the same bits.
[<RequireQualifiedAccess>]
module internal Stockham =
    /// exp(−πi·halfTurns j) for j below `count`.
    let phases (count: int) (halfTurns: int -> float) : SplitComplex =
        {
            Real = Array.init count (halfTurns >> Double.CosPi)
            Imaginary = Array.init count (fun j -> -Double.SinPi(halfTurns j))
        }

    /// Fours, then the prime factors of what is left.
    let radices (length: int) : int[] =
        let rec factors rest trial =
            if rest = 1 then []
            elif rest % 4 = 0 then 4 :: factors (rest / 4) trial
            elif trial > rest / trial then [ rest ]
            elif rest % trial = 0 then trial :: factors (rest / trial) trial
            else factors rest (trial + 1)
        Array.ofList (factors length 2)

    let plan (length: int) : StockhamPlan =
        {
            Radices = radices length
            Roots = phases length (fun j -> float (2 * j) / float length)
        }

    /// Stores (re + i·im) times element `index` of `factors`.
    let inline private storeTimes
        ([<InlineIfLambda>] splat: float -> ^V)
        (factors: SplitComplex, index: int)
        (work: float[], slot: SignalSlot, at: int)
        (re: ^V, im: ^V)
        : unit =
        let c, s = splat factors.Real[index], splat factors.Imaginary[index]
        Lanes.store work (slot.Re + at) ((re * c: ^V) - (im * s: ^V): ^V)
        Lanes.store work (slot.Im + at) ((re * s: ^V) + (im * c: ^V): ^V)

    /// One pass, after passes whose radices multiply to `before`. Stretches of `run` numbers share their twiddles.
    let inline private passIn
        ([<InlineIfLambda>] splat: float -> ^V)
        (roots: SplitComplex, radix: int, before: int, run: int)
        (work: float[], source: SignalSlot, target: SignalSlot)
        : unit =
        let zero = splat 0.0
        let turn = roots.Real.Length / radix
        let groups = turn / before
        let inline add (a: ^V) (b: ^V) : ^V = a + b
        let inline sub (a: ^V) (b: ^V) : ^V = a - b
        let inline scaled (factor: float) (a: ^V) : ^V = splat factor * a
        for group in 0 .. groups - 1 do
            Lanes.over zero run (fun t ->
                let from, gap, into = group * run + t, groups * run, group * radix * run + t
                let inline re j =
                    Lanes.load zero work (source.Re + from + j * gap)
                let inline im j =
                    Lanes.load zero work (source.Im + from + j * gap)
                let inline put k (x: ^V) (y: ^V) =
                    storeTimes splat (roots, before * group * k) (work, target, into + k * run) (x, y)
                if radix = 4 then
                    let evenRe, evenIm, oddRe, oddIm =
                        add (re 0) (re 2), add (im 0) (im 2), add (re 1) (re 3), add (im 1) (im 3)
                    let aRe, aIm, bRe, bIm =
                        sub (re 0) (re 2), sub (im 0) (im 2), sub (re 1) (re 3), sub (im 1) (im 3)
                    Lanes.store work (target.Re + into) (add evenRe oddRe)
                    Lanes.store work (target.Im + into) (add evenIm oddIm)
                    put 1 (add aRe bIm) (sub aIm bRe)
                    put 2 (sub evenRe oddRe) (sub evenIm oddIm)
                    put 3 (sub aRe bIm) (add aIm bRe)
                elif radix = 2 then
                    put 0 (add (re 0) (re 1)) (add (im 0) (im 1))
                    put 1 (sub (re 0) (re 1)) (sub (im 0) (im 1))
                else
                    // Outputs k and radix − k share their cosine and sine sums.
                    for k in 0 .. radix / 2 do
                        let mutable cosRe = re 0
                        let mutable cosIm = im 0
                        let mutable sinRe = zero
                        let mutable sinIm = zero
                        let mutable power = 0
                        for j in 1 .. radix / 2 do
                            power <- if power + k >= radix then power + k - radix else power + k
                            let c, s = roots.Real[power * turn], roots.Imaginary[power * turn]
                            cosRe <- add cosRe (scaled c (add (re j) (re (radix - j))))
                            cosIm <- add cosIm (scaled c (add (im j) (im (radix - j))))
                            sinRe <- add sinRe (scaled s (sub (re j) (re (radix - j))))
                            sinIm <- add sinIm (scaled s (sub (im j) (im (radix - j))))
                        put k (sub cosRe sinIm) (add cosIm sinRe)
                        if k > 0 then
                            put (radix - k) (add cosRe sinIm) (sub cosIm sinRe))

    let private vectorPass
        (roots: SplitComplex, radix: int, before: int, run: int)
        (work: float[], source: SignalSlot, target: SignalSlot)
        : unit =
        Jit.optimizeNow ()
        if Simd.IsWide then
            passIn (fun x -> Lanes.splat Simd.Wide x) (roots, radix, before, run) (work, source, target)
        else
            passIn (fun x -> Lanes.splat Simd.Portable x) (roots, radix, before, run) (work, source, target)

    let private scalarPass
        (roots: SplitComplex, radix: int, before: int, run: int)
        (work: float[], source: SignalSlot, target: SignalSlot)
        : unit =
        Jit.optimizeNow ()
        passIn (fun (x: float) -> x) (roots, radix, before, run) (work, source, target)

    let private check (work: float[]) (slot: SignalSlot) (count: int) : unit =
        Lanes.checkRange work slot.Re count
        Lanes.checkRange work slot.Im count

    /// Transforms the signals in `data`, and returns the slot that holds the result and then the other one.
    let transform
        (plan: StockhamPlan)
        (signals: int)
        (work: float[])
        (data: SignalSlot)
        (spare: SignalSlot)
        : struct (SignalSlot * SignalSlot) =
        Jit.optimizeNow ()
        check work data (plan.Roots.Real.Length * signals)
        check work spare (plan.Roots.Real.Length * signals)
        let mutable source = data
        let mutable target = spare
        let mutable before = 1
        for radix in plan.Radices do
            if before * signals % Lanes.Padding = 0 then
                vectorPass (plan.Roots, radix, before, before * signals) (work, source, target)
            else
                scalarPass (plan.Roots, radix, before, before * signals) (work, source, target)
            let written = target
            target <- source
            source <- written
            before <- before * radix
        struct (source, target)

    let inline private modulateIn
        ([<InlineIfLambda>] splat: float -> ^V)
        (factors: SplitComplex, signals: int)
        (work: float[], slot: SignalSlot)
        : unit =
        let zero = splat 0.0
        for j in 0 .. factors.Real.Length - 1 do
            Lanes.over zero signals (fun b ->
                let at = j * signals + b
                storeTimes
                    splat
                    (factors, j)
                    (work, slot, at)
                    (Lanes.load zero work (slot.Re + at), Lanes.load zero work (slot.Im + at)))

    /// Multiplies element j of every signal by factor j.
    let modulate (factors: SplitComplex) (signals: int) (work: float[]) (slot: SignalSlot) : unit =
        Jit.optimizeNow ()
        check work slot (factors.Real.Length * signals)
        if signals % Vector<float>.Count = 0 then
            modulateIn (fun x -> Vector<float> x) (factors, signals) (work, slot)
        else
            modulateIn (fun (x: float) -> x) (factors, signals) (work, slot)
