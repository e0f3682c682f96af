namespace Geostat.FsCheck

open FsCheck
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Geostat.Core

/// What holds of any valid model. Run one with `Check.QuickThrowOnFailure`. All but the first take their cases from a
/// generator such as `Generate.scenarioFor 2 model`, and need a model with a nugget. A refusal by Geostat fails a law.
[<RequireQualifiedAccess>]
module Laws =
    /// Holds if there are no faults, and otherwise lists them.
    let private verdict (faults: Result<string list, GeostatError>) : Property =
        match faults with
        | Ok found -> Prop.label (String.concat "\n" found) found.IsEmpty
        | Error error -> Prop.label error.Message false

    let private differs (tolerance: float) (what: string) (expected: float) (found: float) : string list =
        if abs (found - expected) <= tolerance * max 1.0 (abs expected) then
            []
        else
            [ $"{what} is {found}, and should be {expected}." ]

    /// Enough sites for a lattice to show the negative part of a spectrum.
    [<Literal>]
    let private ManySites = 125

    /// Without any nugget, the covariance matrix has no negative eigenvalue at any sites in so many dimensions.
    let positiveDefinite (dimension: int) (model: Covariance) : Property =
        let surfaces = Sum(Covariance.parts model |> List.filter (_.IsNugget >> not))
        let cases =
            Generate.sitesFor surfaces dimension ManySites
            |> Gen.bind (fun sites -> Generate.parameters surfaces sites |> Gen.map (fun values -> sites, values))
        let smaller (sites: Sites, values: (string * float) list) =
            Shrink.sites sites |> Seq.map (fun fewer -> fewer, values)
        Prop.forAll (Arb.fromGenShrink (cases, smaller)) (fun (sites, values) ->
            Covariance.matrix values sites surfaces
            |> Result.map (fun rows ->
                let eigenvalues =
                    CreateMatrix.DenseOfRowArrays(rows).Evd(Symmetricity.Symmetric).D.Diagonal()
                if eigenvalues.Minimum() >= -1e-9 * eigenvalues.Maximum() then
                    []
                else
                    [ $"The matrix has the eigenvalue {eigenvalues.Minimum()}." ])
            |> verdict)

    let private forAll (cases: Gen<Scenario>) (faults: Scenario -> Result<string list, GeostatError>) : Property =
        Prop.forAll (Arbitraries.scenario cases) (faults >> verdict)

    /// The score is the slope of the log-likelihood, by central differences.
    let scoreMatchesDifferences (cases: Gen<Scenario>) : Property =
        forAll cases (fun case ->
            // A latent likelihood ends an iteration, so its last digits are rough.
            let isLatent =
                case.Likelihood.Response.HasFamily || case.Likelihood.Survey.Limits.Length > 0
            let share, tolerance = if isLatent then 1e-3, 1e-2 else 1e-5, 2e-4
            let check (found: Evaluation) (position: int, (name: string, value: float)) =
                let step, score =
                    share * max 0.1 (abs value), found.Score[Array.findIndex ((=) name) found.Names]
                [ value - step; value + step ]
                |> Require.each (fun moved ->
                    Likelihood.value (List.updateAt position (name, moved) case.Values) case.Likelihood)
                |> Result.map (fun ends ->
                    differs tolerance $"The score of {name}" ((ends[1] - ends[0]) / (2.0 * step)) score)
            Likelihood.evaluate Information.Average case.Values case.Likelihood
            |> Result.bind (fun found -> List.indexed case.Values |> Require.each (check found))
            |> Result.map List.concat)

    /// Where a fit has converged with no estimate on a bound, a step along any parameter would gain nothing.
    let scoreIsZeroAtMaximum (cases: Gen<Scenario>) : Property =
        forAll cases (fun case ->
            result {
                let! fit = Fit.maximize case.Likelihood
                let free = fit.Parameters |> List.filter (_.IsFixed >> not)
                let! found =
                    Likelihood.evaluate Information.Average [ for own in free -> own.Name, own.Value ] fit.Likelihood
                return
                    [
                        if fit.Converged && free |> List.forall _.StandardError.IsSome then
                            for k in 0 .. found.Names.Length - 1 do
                                yield!
                                    differs
                                        0.02
                                        $"The standardized score of {found.Names[k]}"
                                        0.0
                                        (found.Score[k] / sqrt found.Information[k].[k])
                    ]
            })

    /// The log-likelihood is the same for another survey at other values.
    let private isInvariant (cases: Gen<Scenario>) (change: Scenario -> Survey * (string * float) list) : Property =
        forAll cases (fun case ->
            result {
                let survey, values = change case
                let! before = Likelihood.value case.Values case.Likelihood
                let! after = Likelihood.value values { case.Likelihood with Data = survey }
                return differs 1e-6 "The log-likelihood" before after
            })

    let private moved (axes: float[][] -> float[][]) (survey: Survey) : Survey =
        { survey with Places = { survey.Sites with Axes = axes survey.Sites.Axes } }

    /// Nothing depends on the origin of the coordinates or the times.
    let invariantToShifts (cases: Gen<Scenario>) : Property =
        isInvariant cases (fun case ->
            let own =
                moved (Array.mapi (fun axis -> Array.map ((+) (1e4 * float (axis + 1))))) case.Likelihood.Survey
            { own with
                Places = { own.Sites with Times = own.Sites.Times |> Option.map (Array.map ((+) 2e4)) }
            },
            case.Values)

    /// Turning the sites about the vertical, and each azimuth with them, changes nothing. This is for two or three
    /// dimensions, and for surfaces that are Euclidean and isotropic, or have a free azimuth.
    let invariantToRotations (cases: Gen<Scenario>) : Property =
        let degrees = 37.0
        let struct (sine, cosine) =
            System.Math.SinCos(System.Double.DegreesToRadians degrees)
        let turned (axes: float[][]) =
            Array.append
                [|
                    Array.map2 (fun x y -> cosine * x + sine * y) axes[0] axes[1]
                    Array.map2 (fun x y -> cosine * y - sine * x) axes[0] axes[1]
                |]
                axes[2..]
        isInvariant cases (fun case ->
            moved turned case.Likelihood.Survey,
            [
                for name, value in case.Values ->
                    name,
                    (if name.StartsWith("azimuth", System.StringComparison.Ordinal) then
                         value + degrees
                     else
                         value)
            ])

    /// Nothing depends on the order of the rows.
    let invariantToOrder (cases: Gen<Scenario>) : Property =
        isInvariant cases (fun case ->
            let survey = case.Likelihood.Survey
            let order = Array.init survey.Count id
            RandomStream.shuffle order (RandomStream.create survey.Count 0)
            Survey.select order survey, case.Values)
