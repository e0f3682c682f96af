namespace Geostat.Core

open MathNet.Numerics

/// What a validation says of the 95% intervals.
[<RequireQualifiedAccess>]
type CalibrationVerdict =
    /// Nothing speaks against them, but the observations are too few to show that they hold.
    | TooFewToTell
    /// They miss more often than chance would explain.
    | TooNarrow
    /// They hold overall, but miss too often on one side, or where the predictions are low or high.
    | Uneven
    /// They hardly ever miss.
    | TooWide
    /// They cover at least 88% with 95% confidence, and show none of the other faults.
    | Holds

/// How often the 95% intervals of a validation miss, overall and apart for low and high values.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type Calibration internal (verdict: CalibrationVerdict, count: int, below: int, above: int, ofLow: float, ofHigh: float)
    =
    /// The conclusion. It is only as blind as the validation was.
    member _.Verdict: CalibrationVerdict = verdict
    /// The number of observations.
    member _.Count: int = count
    /// The share inside their intervals.
    member _.Coverage: float = 1.0 - float (below + above) / float count
    /// The share below their intervals, which should be 2.5%.
    member _.Below: float = float below / float count
    /// The share above their intervals, which should be 2.5%.
    member _.Above: float = float above / float count
    /// The coverage in the half of the observations with the lowest predictions.
    member _.CoverageOfLow: float = ofLow
    /// The coverage in the other half.
    member _.CoverageOfHigh: float = ofHigh

    member internal this.Display: string =
        let conclusion =
            match verdict with
            | CalibrationVerdict.TooFewToTell -> "too few to tell whether they hold"
            | CalibrationVerdict.TooNarrow -> "they are too narrow"
            | CalibrationVerdict.Uneven -> "they are uneven"
            | CalibrationVerdict.TooWide -> "they are too wide"
            | CalibrationVerdict.Holds -> "they hold"
        let share = Figures.digits "F1" (100.0 * this.Coverage)
        $"The 95%% intervals cover {share}%% of {Text.count (int64 count)} observations: {conclusion}"

    /// The coverage and the verdict, in a line.
    override this.ToString() : string = this.Display

/// <summary>
/// Judging error bars.
/// </summary>
/// <example><code>
/// let verdict = (fit |> Validation.leaveOneOut |> orFail |> Calibration.ofValidation).Verdict
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Calibration =
    /// The level of each of the six one-sided tests, so that honest intervals fail any in about one survey in twenty.
    [<Literal>]
    let private Significance = 0.01

    /// A fault counts only if the misses are this many times as frequent as they should be: 93% coverage overall, and
    /// 91% in a half.
    [<Literal>]
    let private NotableOverall = 1.4

    [<Literal>]
    let private NotableInPart = 1.8

    /// Intervals are too wide when fewer than this share of the observations are outside them.
    [<Literal>]
    let private HardlyEver = 0.015

    /// Intervals hold only if a share of misses as high as this is rejected at the 5% level.
    [<Literal>]
    let private RuledOut = 0.12

    /// The binomial probability of at least this many misses.
    let private atLeast (misses: int) (count: int) (chance: float) : float =
        if misses = 0 then 1.0
        elif misses > count then 0.0
        else SpecialFunctions.BetaRegularized(float misses, float (count - misses + 1), chance)

    /// The verdict on a validation's intervals, with the counts behind it.
    let ofValidation (validation: Validation) : Calibration =
        let sides, chance =
            Scores.sides Validation.Level validation.Observed validation.Predictions, 1.0 - Validation.Level
        let n, count =
            sides.Length, (fun (test: float -> bool) (part: float[]) -> (Array.filter test part).Length)
        let low, high =
            Array.init n id
            |> Array.sortBy (Array.get validation.Predictions.Mean)
            |> Array.map (Array.get sides)
            |> Array.splitAt (n / 2)
        let below, above, missed =
            count (fun side -> side < 0.0) sides, count (fun side -> side > 0.0) sides, count ((<>) 0.0)
        let isTooOften (notable: float) (misses: int, among: int, chance: float) =
            float misses > notable * chance * float among && atLeast misses among chance < Significance
        let parts =
            [
                below, n, 0.5 * chance
                above, n, 0.5 * chance
                missed low, low.Length, chance
                missed high, high.Length, chance
            ]
        let atMost (chance: float) =
            1.0 - atLeast (below + above + 1) n chance
        let verdict =
            if isTooOften NotableOverall (below + above, n, chance) then
                CalibrationVerdict.TooNarrow
            elif List.exists (isTooOften NotableInPart) parts then
                CalibrationVerdict.Uneven
            elif float (below + above) < HardlyEver * float n && atMost chance < Significance then
                CalibrationVerdict.TooWide
            elif atMost RuledOut < 0.05 then
                CalibrationVerdict.Holds
            else
                CalibrationVerdict.TooFewToTell
        let coverage (part: float[]) =
            1.0 - float (missed part) / float (max 1 part.Length)
        Calibration(verdict, n, below, above, coverage low, coverage high)
