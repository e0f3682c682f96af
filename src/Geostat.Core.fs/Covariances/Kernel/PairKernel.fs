/// A field on a batch of pairs, k = Σ scale·Π f. This is all that an engine knows of a covariance.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PairKernel

open System

let inline private valuesOf (batch: CovarianceBatch) (factor: int) : float[] = batch.Room(2 * factor).Value

/// The product of the first `length` of some factors.
let private productOf (batch: CovarianceBatch) (factors: int[]) (length: int) (count: int) : float[] =
    if length = 0 then
        batch.Ones
    elif length = 1 then
        valuesOf batch factors[0]
    else
        let product = batch.Spare 2
        Array.Copy(valuesOf batch factors[0], product, Lanes.padded count)
        for at in 1 .. length - 1 do
            Vectors.multiply (valuesOf batch factors[at]) product count
        product

/// target += amount·Π f
let private addProduct (batch: CovarianceBatch) (amount: float) (factors: int[]) (target: float[]) (count: int) : unit =
    if factors.Length < 2 then
        Vectors.addScaled amount (productOf batch factors factors.Length count) 0 target 0 (Lanes.padded count)
    else
        Vectors.addProduct
            amount
            (productOf batch factors (factors.Length - 1) count)
            (valuesOf batch (Array.last factors))
            target
            count

/// ∂k/∂f for one factor, in an array that the caller may change.
let private byFactor (batch: CovarianceBatch) (partners: (float * int[])[]) (count: int) : float[] =
    let total = batch.Spare 3
    Array.Clear(total, 0, Lanes.padded count)
    for scale, others in partners do
        addProduct batch scale others total count
    total

/// Writes k to the batch's `Value` for its first `count` pairs. If the batch has derivatives, `push` or `pull` can follow.
let values (field: Field) (batch: CovarianceBatch) (count: int) : unit =
    Jit.optimizeNow ()
    let isDifferentiated = field.Coordinates.Length > 0 && batch.Derivatives.Length > 0
    for f in 0 .. field.Factors.Length - 1 do
        field.Factors[f]
            .Fill(
                { Batch = batch; Index = f; Length = count },
                isDifferentiated && field.Factors[f].Coordinates.Length > 0
            )
    Array.Clear(batch.Value, 0, Lanes.padded count)
    for term in field.Terms do
        addProduct batch term.Scale.Value term.Product batch.Value count

/// Writes ∂k/∂θ to the batch's `Derivatives`, along each of the field's coordinates.
let push (field: Field) (batch: CovarianceBatch) (count: int) : unit =
    Jit.optimizeNow ()
    if field.Coordinates.Length > 0 && batch.Derivatives.Length > 0 then
        for k in field.Coordinates do
            Array.Clear(batch.Derivatives[k], 0, Lanes.padded count)
        for term in field.Terms do
            for struct (k, slope) in term.Scale.Changes do
                addProduct batch slope term.Product batch.Derivatives[k] count
        for f in 0 .. field.Factors.Length - 1 do
            let factor, partners, call =
                field.Factors[f], field.Partners[f], { Batch = batch; Index = f; Length = count }
            if factor.Coordinates.Length > 0 && partners.Length = 1 then
                let scale, others = partners[0]
                factor.Push(call, scale, productOf batch others others.Length count)
            elif factor.Coordinates.Length > 0 then
                factor.Push(call, 1.0, byFactor batch partners count)

/// `values`, and then `push`.
let fill (field: Field) (batch: CovarianceBatch) (count: int) : unit =
    values field batch count
    push field batch count

/// Adds Σ weights·∂k/∂θ to a gradient. No derivative of a table is formed, so its cost does not grow with its size.
let pull (field: Field) (batch: CovarianceBatch) (count: int) (weights: float[]) (gradient: float[]) : unit =
    Jit.optimizeNow ()
    for term in field.Terms do
        for struct (k, slope) in term.Scale.Changes do
            gradient[k] <-
                gradient[k]
                + slope * Vectors.dot weights 0 (productOf batch term.Product term.Product.Length count) 0 count
    for f in 0 .. field.Factors.Length - 1 do
        if field.Factors[f].Coordinates.Length > 0 then
            let weighted = byFactor batch field.Partners[f] count
            Vectors.multiply weights weighted count
            field.Factors[f].Pull({ Batch = batch; Index = f; Length = count }, weighted, gradient)

/// k of a point with itself.
let diagonal (field: Field) (points: Points) (index: int) : float =
    if field.IsPlain then
        field.Sill
    else
        Vectors.sum field.Terms.Length (fun t ->
            let mutable product = field.Terms[t].Scale.Value
            for f in field.Terms[t].Product do
                product <- product * field.Factors[f].Diagonal(points, index)
            product)
