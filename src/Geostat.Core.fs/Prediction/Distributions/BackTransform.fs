namespace Geostat.Core

open System

/// A rising map from the scale on which a prediction is Gaussian to the scale on which it is given.
[<AbstractClass>]
type internal BackTransform() =
    abstract Back: gaussian: float -> float
    /// The highest Gaussian value that is mapped to a value or below it, and the derivative of that by the value.
    abstract Forward: value: float -> struct (float * float)
    /// The mean and the variance of the image of a normal variable.
    abstract Moments: mean: float * deviation: float -> struct (float * float)

    /// Gaussian values from here up have no image, so a distribution is cut off here. It then has no mean.
    abstract Ceiling: float
    default _.Ceiling: float = infinity

/// A rising function through some points, straight between them and beyond them. Its arguments are equally spaced.
[<Sealed>]
type internal Polyline(first: float, step: float, heights: float[]) =
    let last = heights.Length - 2

    member _.At(x: float) : float =
        let position = (x - first) / step
        let cell = int (Math.Clamp(position, 0.0, float last))
        heights[cell] + (position - float cell) * (heights[cell + 1] - heights[cell])

    /// The highest argument whose height is at most this, and the derivative of that by the height.
    member _.Inverse(height: float) : struct (float * float) =
        Jit.optimizeNow ()
        let mutable low = 0
        let mutable high = last
        while low < high do
            let middle = (low + high + 1) / 2
            if heights[middle] <= height then low <- middle else high <- middle - 1
        let rise = heights[low + 1] - heights[low]
        if rise > 0.0 && Double.IsFinite height then
            struct (first + step * (float low + (height - heights[low]) / rise), step / rise)
        else
            struct ((if height < heights[low] then -infinity else infinity), 0.0)

[<RequireQualifiedAccess>]
module internal BackTransform =
    let identity: BackTransform =
        { new BackTransform() with
            member _.Back gaussian = gaussian
            member _.Forward value = struct (value, 1.0)
            member _.Moments(mean, deviation) = struct (mean, deviation * deviation)
        }

    /// E[(1 + λ·g·t)^(m/λ)] − 1 for a standard normal t, from the binomial series. Where 1 + λ·g·t is almost never
    /// negative, its terms fall below rounding long before they turn and grow.
    let private excessMoment (order: float) (lambda: float) (growth: float) : float =
        let mutable term = 1.0
        let mutable total = 0.0
        let mutable k = 0.0
        while k < 15.0 && abs term > 1e-9 * abs total do
            term <-
                term * (order - 2.0 * k * lambda) * (order - (2.0 * k + 1.0) * lambda) * growth * growth
                / (2.0 * k + 2.0)
            total <- total + term
            k <- k + 1.0
        total

    /// Up to this relative standard deviation, fifteen terms of that series are enough.
    [<Literal>]
    let private MostForSeries = 1.0

    /// The standard deviation of a Box-Cox value over the value itself, to first order.
    let inline private growthAt (transform: BoxCox) (mean: float) (deviation: float) : float =
        deviation / (transform.Unit + transform.Lambda * mean)

    let private ofScores (map: NormalScores) : BackTransform =
        { new BackTransform() with
            member _.Back score = NormalScores.back map score

            member _.Forward value =
                if value < map.Knots[0] then struct (-infinity, 0.0)
                elif value >= Array.last map.Knots then struct (infinity, 0.0)
                else struct (NormalScores.forward map value, NormalScores.slope map value)

            member _.Moments(mean, deviation) = NormalScores.moments map mean deviation
        }

    let private ofPower (transform: BoxCox) : BackTransform =
        let floor, lambda, back =
            BoxCox.forward transform 0.0, transform.Lambda, BoxCox.back transform
        { new BackTransform() with
            member _.Back gaussian = back gaussian

            member _.Forward value =
                if value < 0.0 then
                    struct (-infinity, 0.0)
                else
                    let gaussian = BoxCox.forward transform value
                    struct (gaussian,
                            (if value + transform.Shift > 0.0 then BoxCox.slope transform value gaussian else 0.0))

            member _.Moments(mean, deviation) =
                Jit.optimizeNow ()
                let kink, growth = (floor - mean) / deviation, growthAt transform mean deviation
                if deviation = 0.0 then
                    struct (back mean, 0.0)
                elif kink < -NormalQuadrature.Reach && growth < MostForSeries then
                    let centre, first = back mean + transform.Shift, excessMoment 1.0 lambda growth
                    let spread = excessMoment 2.0 lambda growth - first * (2.0 + first)
                    struct (centre * (1.0 + first) - transform.Shift, centre * centre * spread)
                else
                    NormalQuadrature.moments kink (growthAt transform (max mean 0.0) deviation) (fun t ->
                        back (mean + deviation * t))

            member _.Ceiling = if lambda < 0.0 then -transform.Unit / lambda else infinity
        }

    /// The inverse of a transform, for a measurement.
    let ofBoxCox (transform: BoxCox) : BackTransform =
        match transform.Ranked with
        | Some map -> ofScores map
        | None -> ofPower transform

    /// The table of a signal has this many cells, which span `SignalReach` standard deviations of the data on each
    /// side of their mean. What it holds is nearly straight, so its error is far below any standard error.
    [<Literal>]
    let private SignalCells = 240

    [<Literal>]
    let private SignalReach = 8.0

    /// The same for the signal: the mean of a measurement given the surface, so that a map is not biased low. `noise`
    /// is the standard deviation that a measurement adds, and `centre` and `spread` say where the data lie on the
    /// Gaussian scale. Under a negative power there is no mean, and the signal is the median.
    let ofBoxCoxSignal (transform: BoxCox) (centre: float, spread: float) (noise: float) : BackTransform =
        let plain = ofBoxCox transform
        if transform.Lambda < 0.0 || noise = 0.0 then
            plain
        else
            let first, step =
                centre - SignalReach * spread, 2.0 * SignalReach * spread / float SignalCells
            // The Gaussian value whose plain image is the signal's.
            let equivalent =
                Array.init (SignalCells + 1) (fun cell ->
                    let struct (mean, _) = plain.Moments(first + step * float cell, noise)
                    BoxCox.forward transform (if transform.Ranked.IsSome then mean else max mean 1e-300))
                |> Array.scan max -infinity
                |> Array.tail
            let table, floor = Polyline(first, step, equivalent), BoxCox.forward transform 0.0
            { new BackTransform() with
                member _.Back gaussian = plain.Back(table.At gaussian)

                member _.Forward value =
                    let struct (inner, slope) = plain.Forward value
                    let struct (gaussian, rise) = table.Inverse inner
                    struct (gaussian, slope * rise)

                member this.Moments(mean, deviation) =
                    let total = sqrt (deviation * deviation + noise * noise)
                    let struct (expected, _) = plain.Moments(mean, total)
                    let low, high = table.At(mean - deviation), table.At(mean + deviation)
                    // Far from zero the table is straight across the distribution.
                    let struct (_, variance) =
                        if transform.Ranked.IsSome || mean - floor > NormalQuadrature.Reach * total then
                            plain.Moments(0.5 * (low + high), 0.5 * (high - low))
                        else
                            NormalQuadrature.moments -infinity (growthAt transform (max mean 0.0) deviation) (fun t ->
                                this.Back(mean + deviation * t))
                    struct (expected, variance)
            }

    /// The map from a standard normal variable to a distribution that is known by its quantiles at equally spaced
    /// normal scores, and by its mean and variance. Nothing lies below `floor`.
    let ofQuantiles (quantiles: Polyline) (floor: float) (mean: float, variance: float) : BackTransform =
        { new BackTransform() with
            member _.Back score = max floor (quantiles.At score)
            member _.Forward value =
                if value < floor then struct (-infinity, 0.0) else quantiles.Inverse value
            member _.Moments(_, _) = struct (mean, variance)
        }
