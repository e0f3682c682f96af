/// The independent noise on each observation: the nugget of its group, and a known variance of its own. Every engine,
/// kriging, validation and simulation take it from here.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Noise

/// Whether any observation has a variance of its own.
let varies (points: Points) : bool = points.KnownVariances.Length > 0

/// The part that does not depend on the model.
let inline known (points: Points) (index: int) : float =
    if points.KnownVariances.Length = 0 then 0.0 else points.KnownVariances[index]

/// What the nugget is multiplied by at a point.
let inline multiplier (field: Field) (points: Points) (index: int) : float =
    match field.Varying with
    | Some own -> own.Multiplier.At(points).[index]
    | None -> 1.0

let inline nugget (field: Field) (points: Points) (index: int) : float =
    field.Nugget.Variance * multiplier field points index

/// The variance of the noise on the observation at a point of a field.
let inline ofObservation (field: Field) (points: Points) (index: int) : float =
    nugget field points index + known points index

/// Shows `visit` each of the field's `NoiseCoordinates`, with the derivative of the nugget at a point along it.
let inline forChanges
    (field: Field)
    (points: Points)
    (index: int)
    ([<InlineIfLambda>] visit: int -> float -> unit)
    : unit =
    match field.Varying with
    | Some own when field.NoiseCoordinates.Length > 0 ->
        let changes, factor = own.RelativeChanges points, multiplier field points index
        for c in 0 .. changes.Length - 1 do
            visit field.NoiseCoordinates[c] (factor * changes[c][index])
    | _ ->
        for k in field.NoiseCoordinates do
            visit k field.Nugget.Derivative

/// Writes the noise of the observations at some positions. A position that is not an observation's gets none.
let gather (field: Field) (points: Points) (positions: int[]) (target: float[]) : unit =
    Jit.optimizeNow ()
    let count, usual = uint32 points.Count, field.Nugget.Variance
    if field.Varying.IsSome then
        for i in 0 .. positions.Length - 1 do
            target[i] <- if uint32 positions[i] < count then ofObservation field points positions[i] else 0.0
    else
        for i in 0 .. positions.Length - 1 do
            target[i] <- if uint32 positions[i] < count then usual + known points positions[i] else 0.0

/// The variance of the random effects whose level at a point passes a test.
let effectVariance (kernel: Kernel) (points: Points) (counts: int -> bool) (index: int) : float =
    let mutable total = 0.0
    for e in 0 .. kernel.Effects.Length - 1 do
        if counts (points.Levels[e][index]) then
            total <- total + kernel.Effects[e].Variance * pown (points.Loading(e, index)) 2
    total

/// What a measurement at a point adds to the variance of the signal: its noise, and the random effects that the point
/// has no level of.
let ofMeasurement (kernel: Kernel) (points: Points) (index: int) : float =
    let field = kernel.Fields[points.Group index]

    // The covariances of a point that has a sample hold its share of the nugget already.
    let shared =
        match points.Stack with
        | Some stack when field.SampleNoise.Length > 0 && stack.SampleOf[index] = Stack.NoSample ->
            field.SampleNoise[PairTable.index stack.ResponseOf[index] stack.ResponseOf[index] true]
            * multiplier field points index
        | _ -> 0.0

    ofObservation field points index + shared + effectVariance kernel points ((=) Points.NoLevel) index
