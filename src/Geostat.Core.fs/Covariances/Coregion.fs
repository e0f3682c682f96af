namespace Geostat.Core

open System

/// The slots of the covariance matrix of the responses in one surface, or in the nugget.
[<NoEquality; NoComparison>]
type internal Coregion =
    {
        /// Which variance they are.
        Of: Quantity
        Variances: int[]
        /// For each response, its correlations with those before it.
        Correlations: int[][]
        /// For each response in a parsimonious Matérn surface, and otherwise empty.
        Smoothnesses: int[]
        /// The dimension of the space.
        Dimension: int
    }

/// A correlation matrix is positive semidefinite exactly when its partial correlations lie from −1 to 1, whatever they
/// are. They are the entries of its Cholesky factor, each over the room that its row has left, and the optimizer moves
/// in them.
[<RequireQualifiedAccess>]
module internal Coregion =
    /// The coregions of the slots of one part of a model in one group. There are none for one response.
    let ofSlots (space: Space) (slots: Slot[]) (own: int[]) : Coregion[] =
        let having (test: Slot -> int * int -> bool) =
            own |> Array.filter (fun i -> slots[i].Pair |> Option.exists (test slots[i]))
        [|
            for label, variances in having (fun slot _ -> slot.Role.IsLinear) |> Array.groupBy (fun i -> slots[i].Label) do
                for pairs in Option.toList (Parameters.correlationOf label) ->
                    {
                        Of = label.Quantity
                        Variances = variances
                        Correlations =
                            Array.init variances.Length (fun b ->
                                having (fun slot (_, second) -> slot.Label.Name = pairs.Name && second = b))
                        Smoothnesses = having (fun slot _ -> slot.Role.IsShape && not label.Quantity.IsTimeVariance)
                        Dimension = space.Dimension
                    }
        |]

    /// The most that two responses of different smoothness can be correlated (Gneiting, Kleiber and Schlather 2010,
    /// theorem 1).
    let private bound (coregion: Coregion) (values: float[]) (a: int) (b: int) : float =
        if coregion.Smoothnesses.Length = 0 then
            1.0
        else
            let rise (smoothness: float) =
                MathNet.Numerics.SpecialFunctions.GammaLn(smoothness + 0.5 * float coregion.Dimension)
                - MathNet.Numerics.SpecialFunctions.GammaLn smoothness

            let first, second =
                values[coregion.Smoothnesses[a]], values[coregion.Smoothnesses[b]]
            exp (0.5 * (rise first + rise second) - rise (0.5 * (first + second)))

    /// Builds the Cholesky factor of the correlations over their bounds. Given the entries before it, a correlation
    /// can lie within `reach` of `centre`; `partial slot centre reach` says where, from −1 to 1.
    let private walk (coregion: Coregion) (values: float[]) (partial: int -> float -> float -> float) : unit =
        let count = coregion.Variances.Length
        let factor = Array.init count (fun _ -> Array.zeroCreate count)

        for a in 0 .. count - 1 do
            let room () =
                sqrt (max 0.0 (1.0 - Vectors.inner factor[a] factor[a]))

            for b in 0 .. a - 1 do
                let most, left = bound coregion values a b, room ()
                let centre = most * Vectors.dot factor[a] 0 factor[b] 0 b
                factor[a][b] <- left * partial (coregion.Correlations[a][b]) centre (most * left * factor[b][b])

            factor[a][a] <- room ()

    let private within (centre: float) (reach: float) (correlation: float) : float =
        if reach > 0.0 then Math.Clamp((correlation - centre) / reach, -1.0, 1.0) else 0.0

    /// Turns the values of the free correlations from partial ones into plain ones.
    let ofPartials (slots: Slot[]) (values: float[]) (coregion: Coregion) : unit =
        walk coregion values (fun slot centre reach ->
            let given = values[slot]

            if slots[slot].IsFree then
                values[slot] <- centre + reach * given
                given
            else
                within centre reach given)

    /// The reverse.
    let toPartials (slots: Slot[]) (values: float[]) (coregion: Coregion) : unit =
        walk coregion values (fun slot centre reach ->
            let partial = within centre reach values[slot]

            if slots[slot].IsFree then
                values[slot] <- partial

            partial)

    /// The square root of a rounding error.
    [<Literal>]
    let private Slack = 1e-7

    /// Whether the values make a covariance.
    let check (slots: Slot[]) (values: float[]) (coregion: Coregion) : Result<unit, GeostatError> =
        let faults = ResizeArray()

        walk coregion values (fun slot centre reach ->
            if abs (values[slot] - centre) > reach + Slack then
                let others =
                    if coregion.Smoothnesses.Length > 0 then
                        "smoothnesses and other correlations"
                    else
                        "other correlations"

                faults.Add(
                    GeostatError.InvalidParameter(
                        slots[slot].Name,
                        values[slot],
                        $"beside the {others} the model is positive definite only from {Text.number (centre - reach)} to {Text.number (centre + reach)}"
                    )
                )

            within centre reach values[slot])

        Require.that (faults.Count = 0) (fun () -> faults[0])

    /// The covariance of two responses.
    let covariance (coregion: Coregion) (values: float[]) (a: int) (b: int) : float =
        let variance (response: int) = values[coregion.Variances[response]]

        if a = b then
            variance a
        else
            values[coregion.Correlations[max a b][min a b]]
            * sqrt (max 0.0 (variance a))
            * sqrt (max 0.0 (variance b))

    /// The correlations that mean nothing, because one of their responses passes the test of having no variance.
    let moot (isAbsent: int -> bool) (coregion: Coregion) : int[] =
        [|
            for a, row in Array.indexed coregion.Correlations do
                for b, slot in Array.indexed row do
                    if isAbsent coregion.Variances[a] || isAbsent coregion.Variances[b] then
                        slot
        |]

/// A number for each pair of observations that depends only on their responses, and on whether they are of one sample.
[<RequireQualifiedAccess>]
module internal PairTable =
    /// Pairs of one sample stand from here on.
    [<Literal>]
    let OfOneSample = 64

    [<Literal>]
    let Length = 128

    /// Where a pair stands in a table.
    let inline index (first: int) (second: int) (isOneSample: bool) : int =
        first * Stack.MostResponses + second + (if isOneSample then OfOneSample else 0)

    /// The table of a symmetric function. Noise is zero between different samples.
    let create (isNoise: bool) (responses: int) (entry: int -> int -> float) : float[] =
        let table = Array.zeroCreate Length

        for a in 0 .. responses - 1 do
            for b in 0 .. responses - 1 do
                table[index a b true] <- entry a b
                table[index a b false] <- if isNoise then 0.0 else table[index a b true]

        table
