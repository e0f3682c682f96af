namespace Geostat.Core

/// The covariances of some candidates' errors with those of all sites of an outlook, as measurements are added and taken
/// back. One at c with noise τ changes S to S − S[:,c]·S[c,:]/(S[c,c] + τ), whatever its value.
[<Sealed>]
type internal Prospecting(execution: Execution, outlook: Outlook, candidates: int[], loss: Loss, leastNoise: float) =
    /// A measurement that explains less than this share of a candidate's variance leaves its gain as it was.
    [<Literal>]
    let Negligible = 1e-7

    let rows = candidates |> Array.map (fun c -> Matrix.row c outlook.Joint)
    let noises =
        candidates
        |> Array.map (fun c -> max outlook.Noises[c] (max 1e-300 (leastNoise * outlook.Joint[c, c])))
    let varianceOf (k: int) =
        max 0.0 (rows[k][candidates[k]]) + noises[k]
    let gains =
        Workers.init execution rows.Length (fun k -> loss.Gain rows[k] (varianceOf k))
    let isTaken = Array.create rows.Length false

    let update (k: int) (variance: float) =
        let own = Array.copy rows[k]
        loss.Note own variance
        isTaken[k] <- not isTaken[k]
        Workers.forEach execution ((rows.Length + 63) / 64) (fun item ->
            for other in 64 * item .. min rows.Length (64 * item + 64) - 1 do
                let link = own[candidates[other]]
                if isTaken[other] || other = k || link * link > Negligible * abs variance * varianceOf other then
                    Vectors.addScaled (-link / variance) own 0 rows[other] 0 own.Length
                    gains[other] <- loss.Gain rows[other] (varianceOf other))

    /// The free candidate that gains most, counted among the candidates.
    member _.Best: int =
        Seq.init rows.Length id |> Seq.filter (fun k -> not isTaken[k]) |> Seq.maxBy (Array.get gains)

    /// Measures at a candidate, and gives the gain.
    member _.Add(k: int) : float =
        let gain = loss.Gain rows[k] (varianceOf k)
        update k (varianceOf k)
        gain

    member _.TakeBack(k: int) : unit =
        update k (min (-1e-9 * noises[k]) (rows[k][candidates[k]] - noises[k]))

/// Choosing sites that lower a loss.
[<RequireQualifiedAccess>]
module internal SiteSearch =
    /// A measurement with no noise could not be taken back, so the search gives it this share of its variance.
    [<Literal>]
    let private LeastNoise = 1e-3

    /// The sites are exchanged at most about this many times in all.
    [<Literal>]
    let private MostExchanges = 120

    let private greedy (count: int) (state: Prospecting) : int[] =
        Array.init count (fun _ ->
            let best = state.Best
            state.Add best |> ignore
            best)

    /// So many of some candidates, with the most useful first. They are added one at a time, and then each is exchanged
    /// for a better one while that gains.
    let choose
        (execution: Execution)
        (count: int)
        (lossOf: Outlook -> Loss)
        (outlook: Outlook)
        (candidates: int[])
        : int[] =
        let state = Prospecting(execution, outlook, candidates, lossOf outlook, LeastNoise)
        let chosen = greedy count state

        let rec exchange (rounds: int) =
            let before = Array.copy chosen
            for at in 0 .. min count MostExchanges - 1 do
                execution.Cancellation.ThrowIfCancellationRequested()
                state.TakeBack chosen[at]
                chosen[at] <- state.Best
                state.Add chosen[at] |> ignore
            if rounds > 1 && chosen <> before then
                exchange (rounds - 1)

        exchange (MostExchanges / count)
        let kept = Vectors.pickWhole chosen candidates
        Vectors.pickWhole (greedy count (Prospecting(execution, outlook, kept, lossOf outlook, LeastNoise))) kept

    /// The loss before some sites are measured, and after each in turn.
    let losses (loss: Loss) (outlook: Outlook) (sites: int[]) : float[] =
        let state = Prospecting(Execution.single, outlook, sites, loss, 1e-12)
        Array.init sites.Length id |> Array.scan (fun left k -> left - state.Add k) loss.Initial
