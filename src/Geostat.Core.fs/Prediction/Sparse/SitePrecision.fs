namespace Geostat.Core

/// What the observations of one field say of the surface at their distinct sites. With N for the covariance of their
/// noise and A for the sites that they are at, that is the precision Ω = A′N⁻¹A and, of any values x, A′N⁻¹x.
[<NoEquality; NoComparison>]
type internal SitePrecision =
    {
        /// They have no noise. With several responses, a site is one response at one place.
        Sites: Points
        /// The diagonal of Ω.
        Diagonal: float[]
        /// The other entries, in both triangles. They add up where they repeat.
        Links: struct (int * int * float)[]
        /// A′N⁻¹x
        Weigh: float[] -> float[]
    }

[<RequireQualifiedAccess>]
module internal SitePrecision =
    /// An observation with no noise is weighed as if it had this share of the sill.
    [<Literal>]
    let private LeastNoise = 1e-10

    /// The entries of N⁻¹. It has a block for each sample of several responses.
    let private ofSamples (field: Field) (stack: Stack) (points: Points) : struct (int * int * float)[] =
        let invert (rows: int[]) =
            Matrix.init rows.Length rows.Length (fun i j ->
                field.SampleNoise[PairTable.index stack.ResponseOf[rows[i]] stack.ResponseOf[rows[j]] true]
                * sqrt (Noise.multiplier field points rows[i] * Noise.multiplier field points rows[j])
                + (if i = j then
                       Noise.known points rows[i] + LeastNoise * max 1e-200 (PairKernel.diagonal field points rows[i])
                   else
                       0.0))
            |> Symmetric.inverse
            |> Option.get
        let inverses =
            System.Collections.Generic.Dictionary<int[], Matrix>(HashIdentity.Structural)
        [|
            for _, rows in Array.init points.Count id |> Array.groupBy (Array.get stack.SampleOf) do
                let responses = Vectors.pickWhole rows stack.ResponseOf
                if Noise.varies points || points.Bases.Length > 0 || not (inverses.ContainsKey responses) then
                    inverses[responses] <- invert rows
                let inverse = inverses[responses]
                for i in 0 .. rows.Length - 1 do
                    for j in 0 .. rows.Length - 1 -> struct (rows[i], rows[j], inverse[i, j])
        |]

    /// The points as targets of the signal, which share no noise with anything.
    let signalAt (points: Points) : Points =
        { Points.bare points with
            Stack =
                points.Stack
                |> Option.map (fun stack -> { stack with SampleOf = Array.create points.Count Stack.NoSample })
        }

    let create (field: Field) (points: Points) : SitePrecision =
        let signal = signalAt points
        let firsts, siteOf = Repeats.kinds (Points.identity signal)
        let entries =
            match points.Stack with
            | Some stack when field.SampleNoise.Length > 0 -> ofSamples field stack points
            | _ ->
                Array.init points.Count (fun i ->
                    struct (i,
                            i,
                            1.0
                            / max
                                (LeastNoise * PairKernel.diagonal field points i)
                                (Noise.ofObservation field points i)))
        let diagonal, links = Array.zeroCreate firsts.Length, ResizeArray()
        for struct (i, j, entry) in entries do
            if siteOf[i] = siteOf[j] then
                diagonal[siteOf[i]] <- diagonal[siteOf[i]] + entry
            else
                links.Add(struct (siteOf[i], siteOf[j], entry))
        {
            Sites = Points.select firsts signal
            Diagonal = diagonal
            Links = links.ToArray()
            Weigh =
                fun values ->
                    let totals = Array.zeroCreate firsts.Length
                    for struct (i, j, entry) in entries do
                        totals[siteOf[i]] <- totals[siteOf[i]] + entry * values[j]
                    totals
        }
