namespace Geostat.Core

open System

/// A draw with its share of the total weight.
[<NoEquality; NoComparison>]
type internal Weighted<'T> = { Place: float[]; Share: float; Item: 'T }

/// Adaptive multiple importance sampling (Cornuet et al. 2012) of a density whose tails are no heavier than the
/// standard normal's. Each round draws from Student distributions fitted to the weighted draws so far, and every draw
/// is weighted against the mixture of all the proposals. The draws of a round are independent, so threads share them.
[<RequireQualifiedAccess>]
module internal ImportanceSampler =
    /// The degrees of freedom of a proposal: tails heavy enough to find what its fit has missed.
    [<Literal>]
    let private Freedom = 8

    /// The share of the first round that comes from the standard normal itself, which bounds every weight.
    [<Literal>]
    let private Defensive = 0.15

    /// A proposal is fitted to weights that are flattened until this many draws count for each dimension.
    [<Literal>]
    let private DrawsPerDimension = 6.0

    /// The budget is spent in this many rounds at most. More adapt faster, each from fewer new draws.
    [<Literal>]
    let private Rounds = 8

    /// A Student distribution about `Centre` with the scale matrix LL′, or the standard normal.
    [<NoEquality; NoComparison>]
    type private Proposal = { Centre: float[]; Lower: Matrix option; Count: int }

    [<NoEquality; NoComparison>]
    type private Trial<'T> = { At: float[]; LogDensity: float; Found: 'T; mutable Proposed: float }

    /// centre + L·x
    let shifted (centre: float[]) (lower: Matrix) (x: float[]) : float[] =
        centre |> Array.mapi (fun i mean -> mean + Vectors.dot lower.Data (lower.Start i) x 0 (i + 1))

    /// L⁻¹(x − centre)
    let whitened (centre: float[]) (lower: Matrix) (x: float[]) : float[] =
        let solved = Array.zeroCreate x.Length
        for i in 0 .. x.Length - 1 do
            solved[i] <- (x[i] - centre[i] - Vectors.dot lower.Data (lower.Start i) solved 0 i) / lower[i, i]
        solved

    let private draw (random: RandomStream) (proposal: Proposal) : float[] =
        let normals =
            Array.init proposal.Centre.Length (fun _ -> RandomStream.normal random)
        match proposal.Lower with
        | Some lower ->
            let spread =
                sqrt (float Freedom / Array.sum (Array.init Freedom (fun _ -> RandomStream.normal random ** 2.0)))
            shifted proposal.Centre lower (normals |> Array.map ((*) spread))
        | None -> normals

    /// The density of a proposal, times the number of its draws.
    let private intensity (proposal: Proposal) : float[] -> float =
        let d, freedom, gammaLn =
            float proposal.Centre.Length, float Freedom, MathNet.Numerics.SpecialFunctions.GammaLn
        match proposal.Lower with
        | Some lower ->
            let constant =
                gammaLn (0.5 * (freedom + d))
                - gammaLn (0.5 * freedom)
                - 0.5 * (d * log (freedom * Math.PI) + Cholesky.logDeterminant lower)
            fun x ->
                let z = whitened proposal.Centre lower x
                float proposal.Count
                * exp (constant - 0.5 * (freedom + d) * log (1.0 + Vectors.inner z z / freedom))
        | None -> fun x -> float proposal.Count * exp (-0.5 * (d * log (2.0 * Math.PI) + Vectors.inner x x))

    /// Weights that add to 1, from their logarithms raised to a power.
    let private normalized (power: float) (logWeights: float[]) : float[] =
        let top = Array.max logWeights
        let weights = logWeights |> Array.map (fun weight -> exp (power * (weight - top)))
        let total = Array.sum weights
        weights |> Array.map (fun weight -> weight / total)

    /// Kish's effective number of draws.
    let effective (shares: float[]) : float = 1.0 / Vectors.inner shares shares

    /// Weights that are raised to the highest power, up to 1, at which they are worth `wanted` draws.
    let private flattened (wanted: float) (logWeights: float[]) : float[] =
        let shortfall (power: float) =
            wanted - effective (normalized power logWeights)
        normalized (if shortfall 1.0 <= 0.0 then 1.0 else Scalar.root 0.01 (0.0, 1.0) shortfall) logWeights

    /// The sample with its weights flattened in that way.
    let flatten (wanted: float) (sample: Weighted<'T>[]) : Weighted<'T>[] =
        (sample, flattened wanted (sample |> Array.map (fun draw -> log (max 1e-300 draw.Share))))
        ||> Array.map2 (fun draw share -> { draw with Share = share })

    /// The weighted mean of some places, and the Cholesky factor of their covariance if it has one.
    let moments (places: float[][]) (shares: float[]) : float[] * Matrix option =
        let d, total = places[0].Length, Array.sum shares
        let mean, covariance = Array.zeroCreate d, Matrix(d, d)
        (places, shares)
        ||> Array.iter2 (fun place share -> Vectors.addScaled (share / total) place 0 mean 0 d)
        (places, shares)
        ||> Array.iter2 (fun place share ->
            let gap = Array.map2 (-) place mean
            for i in 0 .. d - 1 do
                Vectors.addScaled (share / total * gap[i]) gap 0 covariance.Data (covariance.Start i) d)
        mean, Symmetric.factor covariance

    /// The proposals of the next round. Once there are draws enough, they are split in two along one coordinate, a
    /// different one in each round, so that the mixture follows a curved ridge or a second mode.
    let private adapt (round: int) (count: int) (places: float[][]) (logWeights: float[]) : Proposal list =
        let wanted = DrawsPerDimension * float (places[0].Length + 1)
        let shares = flattened wanted logWeights
        let centre, _ = moments places shares
        let axis = round % centre.Length
        let half (isAbove: bool) =
            (places, shares)
            ||> Array.map2 (fun place share -> if (place[axis] > centre[axis]) = isAbove then share else 0.0)
        let isEnough (part: float[]) =
            Array.sum part ** 2.0 > wanted * Vectors.inner part part
        let parts =
            if List.forall isEnough [ half false; half true ] then
                [ half false; half true ]
            else
                [ shares ]
        [
            for part in parts do
                match moments places part with
                | mean, Some lower ->
                    // Shares can add to just under 1, and one draw fewer would change all that follows.
                    let share = Array.sum part
                    { Centre = mean; Lower = Some lower; Count = int (Math.Round(float count * share)) }
                | _, None -> ()
        ]

    /// Samples until the draws are worth `wanted` independent ones, or `budget` have been tried. `modes` have a centre,
    /// the Cholesky factor of a covariance and a share of the first round. `evaluate` gives the log density at each of
    /// some places, or None where it is zero. The result is empty if that is so everywhere.
    let run
        (seed: int)
        (budget: int, wanted: float)
        (modes: (float[] * Matrix * float) list)
        (evaluate: float -> float[][] -> (float * 'T) option[])
        : Weighted<'T>[] =
        let trials, used, size =
            ResizeArray<Trial<'T>>(), ResizeArray<float[] -> float>(), budget / Rounds
        let rec from (round: int) (proposals: Proposal list) =
            let random = RandomStream.create seed round
            let places =
                [|
                    for proposal in proposals do
                        for _ in 1 .. proposal.Count -> draw random proposal
                |]
            let latest = List.map intensity proposals
            for trial in trials do
                trial.Proposed <- trial.Proposed + (latest |> List.sumBy (fun density -> density trial.At))
            used.AddRange latest
            for place, outcome in Array.zip places (evaluate (float round / float Rounds) places) do
                for logDensity, found in Option.toList outcome do
                    trials.Add
                        {
                            At = place
                            LogDensity = logDensity
                            Found = found
                            Proposed = used |> Seq.sumBy (fun density -> density place)
                        }
            let logWeights = [| for trial in trials -> trial.LogDensity - log trial.Proposed |]
            let shares = if trials.Count = 0 then [||] else normalized 1.0 logWeights
            if trials.Count = 0 || round + 1 = Rounds || (round > 0 && effective shares >= wanted) then
                shares
                |> Array.mapi (fun i share -> { Place = trials[i].At; Share = share; Item = trials[i].Found })
            else
                from (round + 1) (adapt round size [| for trial in trials -> trial.At |] logWeights)
        let origin, _, _ = modes.Head
        let ofMode (centre: float[], lower: Matrix, share: float) =
            {
                Centre = centre
                Lower = Some lower
                Count = int (share * (1.0 - Defensive) * float size)
            }
        from 0 ({ Centre = origin; Lower = None; Count = int (Defensive * float size) } :: List.map ofMode modes)

    /// Draws of equal weight in place of weighted ones, by systematic resampling.
    let resample (count: int) (sample: Weighted<'T>[]) : Weighted<'T>[] =
        let totals = sample |> Array.scan (fun total draw -> total + draw.Share) 0.0
        Array.init count (fun k ->
            let found = Array.BinarySearch(totals, (float k + 0.5) / float count)
            { sample[min (sample.Length - 1) (if found >= 0 then found else ~~~found - 1)] with
                Share = 1.0 / float count
            })
