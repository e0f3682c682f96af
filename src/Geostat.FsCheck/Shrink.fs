namespace Geostat.FsCheck

open FsCheck
open FsCheck.FSharp
open Geostat.Core

/// Smaller versions of a case that fails.
[<RequireQualifiedAccess>]
module Shrink =
    /// The positions that are left when a half, a quarter and so on are taken out, down to one at a time.
    let private subsets (least: int) (count: int) : seq<int[]> =
        seq {
            for size in Seq.initInfinite (fun k -> count >>> (k + 1)) |> Seq.takeWhile (fun size -> size > 0) do
                for first in 0..size .. count - 1 do
                    Array.append [| 0 .. first - 1 |] [| first + size .. count - 1 |]
        }
        |> Seq.filter (fun kept -> kept.Length >= least)

    /// Fewer of the sites.
    let sites (sites: Sites) : seq<Sites> =
        subsets 2 sites.Count |> Seq.map (fun kept -> Sites.select kept sites)

    /// Fewer of the observations.
    let survey (survey: Survey) : seq<Survey> =
        subsets 3 survey.Count |> Seq.map (fun kept -> Survey.select kept survey)

    /// The model without one of its parts, factors, groups, times or anisotropies.
    let rec covariance (model: Covariance) : seq<Covariance> =
        let simpler (rebuild: Covariance list -> Covariance) (items: Covariance list) =
            seq {
                for i in 0 .. items.Length - 1 do
                    if items.Length > 1 then
                        List.removeAt i items |> fun left -> if left.Length = 1 then left.Head else rebuild left
                    yield! covariance items[i] |> Seq.map (fun own -> rebuild (List.updateAt i own items))
            }
        match model with
        | Sum parts -> simpler Sum parts
        | Product factors -> simpler Product factors
        | ByGroup(_, _, _, inner)
        | Coregional(_, _, inner)
        | InTime(_, _, _, inner) -> Seq.singleton inner
        | _ -> [ Covariance.isotropic model ] |> Seq.filter ((<>) model)

    /// One value at a time with a single digit.
    let parameters (values: (string * float) list) : seq<(string * float) list> =
        let rounded (value: float) =
            let unit = 10.0 ** floor (log10 (abs value))
            if value = 0.0 then
                value
            else
                float (decimal (unit * truncate (value / unit + 1e-9 * float (sign value))))
        List.indexed values
        |> Seq.filter (fun (_, (_, value)) -> rounded value <> value)
        |> Seq.map (fun (i, (name, value)) -> List.updateAt i (name, rounded value) values)

    /// Fewer observations or rounder values, as far as the model can still be set up for them.
    let scenario (scenario: Scenario) : seq<Scenario> =
        let likelihood = scenario.Likelihood
        seq {
            for fewer in survey likelihood.Survey -> { scenario with Likelihood = { likelihood with Data = fewer } }
            for rounder in parameters scenario.Values -> { scenario with Values = rounder }
        }
        |> Seq.filter (fun own ->
            Likelihood.startingAt own.Values own.Likelihood
            |> Result.bind (Likelihood.problem Execution.single)
            |> Result.isOk)

/// Each generator with its shrinker.
[<RequireQualifiedAccess>]
module Arbitraries =
    /// `Generate.sites`
    let sites (dimension: int) (count: int) : Arbitrary<Sites> =
        Arb.fromGenShrink (Generate.sites dimension count, Shrink.sites)

    /// `Generate.survey` at such sites.
    let survey (dimension: int) (count: int) : Arbitrary<Survey> =
        Arb.fromGenShrink (Generate.sites dimension count |> Gen.bind Generate.survey, Shrink.survey)

    /// `Generate.covariance`
    let covariance (dimension: int) : Arbitrary<Covariance> =
        Arb.fromGenShrink (Generate.covariance dimension, Shrink.covariance)

    /// `Generate.parameters`
    let parameters (model: Covariance) (sites: Sites) : Arbitrary<(string * float) list> =
        Arb.fromGenShrink (Generate.parameters model sites, Shrink.parameters)

    /// Any generator of scenarios.
    let scenario (generator: Gen<Scenario>) : Arbitrary<Scenario> =
        Arb.fromGenShrink (generator, Shrink.scenario)
