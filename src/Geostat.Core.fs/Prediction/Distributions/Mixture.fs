namespace Geostat.Core

open System

/// One part of a predictive distribution: Image.Back(Location + Width·t), where t has the distribution Standard.
[<Struct; NoEquality; NoComparison>]
type internal MixturePart = { Weight: float; Location: float; Width: float; Standard: Student; Image: BackTransform }

/// A predictive distribution: parts whose weights add to 1.
type internal Mixture = MixturePart[]

[<RequireQualifiedAccess>]
module internal Mixture =
    let normal (mean: float) (deviation: float) : Mixture =
        [|
            {
                Weight = 1.0
                Location = mean
                Width = deviation
                Standard = Student.Normal
                Image = BackTransform.identity
            }
        |]

    /// The probability that a part has below its ceiling.
    let inline private kept (part: MixturePart) : float =
        let ceiling = part.Image.Ceiling
        if ceiling < infinity && part.Width > 0.0 then
            max 1e-9 (part.Standard.Below((ceiling - part.Location) / part.Width))
        else
            1.0

    /// The probability at or below a value, and the density there.
    let private at (mixture: Mixture) (value: float) : struct (float * float) =
        Jit.optimizeNow ()
        let mutable probability = 0.0
        let mutable density = 0.0
        for part in mixture do
            if part.Width > 0.0 then
                let struct (gaussian, slope) = part.Image.Forward value
                let struct (below, height) =
                    part.Standard.At((gaussian - part.Location) / part.Width)
                let weight = part.Weight / kept part
                probability <- probability + weight * below
                density <- density + weight * height * slope / part.Width
            elif part.Image.Back part.Location <= value then
                probability <- probability + part.Weight
        struct (min 1.0 probability, density)

    /// The probability at or below a value.
    let below (value: float) (mixture: Mixture) : float =
        let struct (probability, _) = at mixture value
        probability

    /// The density at a value or, where it has a lump of probability, that.
    let private density (value: float) (mixture: Mixture) : float =
        let struct (probability, height) = at mixture value
        if value = 0.0 && probability > 0.0 && below -1e-300 mixture = 0.0 then
            probability
        else
            height

    /// `below`, which takes infinite values too.
    let atMost (value: float) (mixture: Mixture) : float =
        if System.Double.IsFinite value then below value mixture
        elif value > 0.0 then 1.0
        else 0.0

    /// The log probability of an interval, or the log density where its ends are the same.
    let logChance (lower: float, upper: float) (mixture: Mixture) : float =
        log (
            max
                1e-300
                (if lower = upper then
                     density lower mixture
                 else
                     atMost upper mixture - atMost lower mixture)
        )

    /// Importance weights made to add to 1, with none above √parts times the mean (Ionides 2008).
    let withCappedWeights (parts: MixturePart[]) : Mixture =
        let cap = Array.sumBy _.Weight parts / sqrt (float parts.Length)
        let total = parts |> Array.sumBy (fun part -> min cap part.Weight)
        parts |> Array.map (fun part -> { part with Weight = min cap part.Weight / total })

    /// The mean, the least and the greatest of the parts' own values at a standard score.
    let inline private acrossParts
        (mixture: Mixture)
        ([<InlineIfLambda>] scoreOf: MixturePart -> float)
        : struct (float * float * float) =
        let mutable mean = 0.0
        let mutable least = infinity
        let mutable greatest = -infinity
        for part in mixture do
            let value = part.Image.Back(part.Location + part.Width * scoreOf part)
            mean <- mean + part.Weight * value
            least <- min least value
            greatest <- max greatest value
        struct (mean, least, greatest)

    /// A quantile is sought until its tail has the right probability to within this share. Newton's last step then leaves
    /// about the square of that.
    [<Literal>]
    let private Tolerance = 3e-3

    /// The function that gives the quantile of a mixture. It lies among those of the parts, and their mean is close.
    let quantile (probability: float) : Mixture -> float =
        let scores = Collections.Concurrent.ConcurrentDictionary<Student, float>()
        let compute = Func<Student, float>(fun standard -> standard.Quantile probability)
        fun mixture ->
            Jit.optimizeNow ()
            let first = mixture[0].Standard
            let usual = scores.GetOrAdd(first, compute)
            let struct (start, least, greatest) =
                acrossParts mixture (fun part ->
                    if kept part = 1.0 && obj.ReferenceEquals(part.Standard, first) then
                        usual
                    else
                        part.Standard.Quantile(probability * kept part))
            let rec improve (steps: int) (low: float) (high: float) (value: float) =
                let struct (reached, density) = at mixture value
                let low, high = if reached < probability then value, high else low, value
                let next = value + (probability - reached) / density
                let isInside = next >= low && next <= high
                if isInside && abs (probability - reached) < Tolerance * min probability (1.0 - probability) then
                    next
                elif steps = 0 || high - low <= 1e-13 * abs high then
                    high
                elif isInside then
                    improve (steps - 1) low high next
                // Values that are never negative can have a lump of probability on zero.
                elif low = 0.0 && below 0.0 mixture >= probability then
                    0.0
                else
                    improve (steps - 1) low high (0.5 * (low + high))
            if greatest > least then improve 100 least greatest start else least

    let private median: Mixture -> float = quantile 0.5
    let private oneBelow: Mixture -> float = quantile (StandardNormal.below -1.0)
    let private oneAbove: Mixture -> float = quantile (StandardNormal.below 1.0)

    /// Whether the distribution has a mean and a variance.
    let hasMoments (mixture: Mixture) : bool =
        mixture |> Array.forall (fun part -> part.Image.Ceiling = infinity)

    /// The mean and the standard deviation or, if there are none, the median and half the width of the central 68%.
    /// Under a transform, the far tails of Student's t would rule a part's moments or make them infinite, so those of
    /// the normal with its variance are taken.
    let summary (mixture: Mixture) : struct (float * float) =
        Jit.optimizeNow ()
        if hasMoments mixture then
            let mutable total = 0.0
            let mutable mean = 0.0
            let mutable squares = 0.0
            for part in mixture do
                let struct (own, variance) =
                    part.Image.Moments(part.Location, part.Width * part.Standard.Deviation)
                if part.Weight > 0.0 then
                    let gap = own - mean
                    total <- total + part.Weight
                    mean <- mean + gap * (part.Weight / total)
                    squares <- squares + part.Weight * (variance + gap * (own - mean))
            struct (mean, sqrt (max 0.0 squares / total))
        else
            struct (median mixture, 0.5 * (oneAbove mixture - oneBelow mixture))

    /// The mean in the data's own units, with each part taken as `summary` takes it.
    let backMean (scale: ResponseScale) (mixture: Mixture) : float =
        let ofPart (part: MixturePart) =
            let deviation = part.Width * part.Standard.Deviation
            if obj.ReferenceEquals(part.Image, BackTransform.identity) then
                ResponseScale.backMean scale part.Location deviation
            else
                let struct (mean, _) =
                    NormalQuadrature.moments -infinity 0.0 (fun t ->
                        ResponseScale.back scale (part.Image.Back(part.Location + deviation * t)))
                mean
        if hasMoments mixture then
            mixture |> Array.sumBy (fun part -> part.Weight * ofPart part)
        else
            ResponseScale.back scale (median mixture)

    /// Standard scores that cut a distribution into stretches over which it is nearly a polynomial: close together in
    /// the middle, and out to 13 in the tails.
    let private cuts: float[] =
        Array.init 21 (fun j -> 1.3 * sinh (0.3 * float (j - 10)))

    /// The continuous ranked probability score, ∫(F(y) − [y ≥ observed])² dy, by two-point Gauss-Legendre rules.
    let crps (observed: float) (mixture: Mixture) : float =
        Jit.optimizeNow ()
        let edges = ResizeArray [ observed ]
        for j in 0 .. cuts.Length - 1 do
            let struct (mean, least, greatest) = acrossParts mixture (fun _ -> cuts[j])
            edges.Add mean
            if j % 5 = 0 then
                edges.Add least
                edges.Add greatest
        edges.RemoveAll(fun edge -> not (Double.IsFinite edge)) |> ignore
        edges.Sort()
        let mutable total = 0.0
        for j in 1 .. edges.Count - 1 do
            let middle, half = 0.5 * (edges[j] + edges[j - 1]), 0.5 * (edges[j] - edges[j - 1])
            let step, offset = (if middle > observed then 1.0 else 0.0), half / sqrt 3.0
            if half > 0.0 then
                let left, right =
                    below (middle - offset) mixture - step, below (middle + offset) mixture - step
                total <- total + half * (left * left + right * right)
        total
