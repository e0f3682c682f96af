namespace Geostat.Core

open System
open MathNet.Numerics.Distributions

/// The part of log p(y | η) that depends on η, and its derivatives by η.
[<Struct>]
type internal LinkTerms =
    {
        LogKernel: float
        Slope: float
        /// W, minus the second derivative. It is never negative.
        Curvature: float
        /// The derivative of W.
        CurvatureSlope: float
    }

/// The distribution of an observation given its linear predictor η, at some values of its family's parameters. `trials`
/// is a number that is known of each observation: the binomial's trials, or the variance of a measured value's noise.
[<AbstractClass>]
type internal ResponseLaw() =
    abstract Terms: y: float * trials: float * eta: float -> LinkTerms
    /// The rest of log p(y | η).
    abstract Constant: y: float * trials: float -> float
    /// The η that an observation suggests by itself, which is always finite, and roughly its variance.
    abstract Guess: y: float * trials: float -> struct (float * float)
    /// The probability of y or less.
    abstract Below: y: float * trials: float * eta: float -> float
    /// The mean and the variance.
    abstract Moments: trials: float * eta: float -> struct (float * float)
    abstract Draw: random: Random * trials: float * eta: float -> float

    /// The means of the slope and the curvature over a normal η. The quadrature here suits those that are bounded.
    abstract Expected: y: float * trials: float * mean: float * variance: float -> LinkTerms

    default this.Expected(y: float, trials: float, mean: float, variance: float) : LinkTerms =
        let mutable slope = 0.0
        let mutable curvature = 0.0
        let deviation = sqrt variance
        let step = NormalQuadrature.stepFor deviation
        let reach = int (NormalQuadrature.Reach / step)
        for j in -reach .. reach do
            let terms, weight =
                this.Terms(y, trials, mean + deviation * step * float j), step * StandardNormal.density (step * float j)
            slope <- slope + weight * terms.Slope
            curvature <- curvature + weight * terms.Curvature
        { LogKernel = 0.0; Slope = slope; Curvature = curvature; CurvatureSlope = 0.0 }

/// A parameter of a response family. It is above zero.
[<NoEquality; NoComparison>]
type internal ResponseParameter =
    {
        Name: string
        Limits: float * float
        /// A starting value, from the observations.
        Initial: float[] -> float
        /// What to do about an estimate on a limit.
        AtLimit: string
    }

/// The values that a family's observations can take. Likelihoods can be compared only on the same kind.
[<RequireQualifiedAccess>]
type internal Support =
    | Counts
    | Positive
    /// Positive values, and a lump of probability on zero.
    | PositiveOrZero
    /// Any number.
    | Real

/// All that is known of a response family.
[<NoEquality; NoComparison>]
type internal ResponseFamily =
    {
        /// Its name in options and saved models.
        Key: string
        Title: string
        HasTrials: bool
        Link: Transform
        Support: Support
        /// What the inverse link of η is: "rate".
        Meaning: string
        Parameters: ResponseParameter[]
        /// What an observation should have been, given its trials, if it cannot be one.
        Fault: float -> float -> string option
        Law: float[] -> ResponseLaw
    }

/// A seeded stream as Math.NET's samplers take it.
[<Sealed>]
type internal StreamRandom(stream: RandomStream) =
    inherit Random(0)
    override _.Sample() : float = RandomStream.uniform stream
    override _.NextDouble() : float = RandomStream.uniform stream

/// What several families share.
[<RequireQualifiedAccess>]
module internal ResponseFamily =
    [<Literal>]
    let Dispersion = "dispersion"

    let countFault (y: float) : string option =
        if y >= 0.0 && y < 1e15 && Double.IsInteger y then
            None
        else
            Some
                "a count is a whole number of zero or more. For a rate give the count and an offset; for amounts use the gamma or tweedie family"

    /// Beyond this mean a Poisson count is normal to more digits than any use of a draw needs.
    [<Literal>]
    let private NormalFrom = 1e8

    let drawCount (random: Random) (mean: float) : float =
        if mean > NormalFrom then round (Normal.Sample(random, mean, sqrt mean))
        elif mean > 0.0 then float (Poisson.Sample(random, mean))
        else 0.0

    let gammaLn (x: float) : float =
        MathNet.Numerics.SpecialFunctions.GammaLn x

    /// The probability that a gamma variable of this shape and scale 1 is at most x.
    let gammaBelow (shape: float) (x: float) : float =
        if x <= 0.0 then
            0.0
        elif x = infinity then
            1.0
        // Wilson and Hilferty's cube root is within 1e-6 from here on, where the series grows slow.
        elif shape > 1e4 then
            StandardNormal.below ((Math.Cbrt(x / shape) - 1.0 + 1.0 / (9.0 * shape)) * 3.0 * sqrt shape)
        else
            MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(shape, x)

    /// A value that is η plus normal noise, among observations that have families.
    let measured: ResponseLaw =
        { new ResponseLaw() with
            member _.Terms(y, noise, eta) =
                {
                    LogKernel = -0.5 * (y - eta) * (y - eta) / noise
                    Slope = (y - eta) / noise
                    Curvature = 1.0 / noise
                    CurvatureSlope = 0.0
                }
            member this.Expected(y, noise, mean, _) = this.Terms(y, noise, mean)
            member _.Constant(_, noise) = -0.5 * log (2.0 * Math.PI * noise)
            member _.Guess(y, noise) = struct (y, noise)
            member _.Below(y, noise, eta) =
                StandardNormal.below ((y - eta) / sqrt noise)
            member _.Moments(noise, eta) = struct (eta, noise)
            member _.Draw(random, noise, eta) = Normal.Sample(random, eta, sqrt noise)
        }
