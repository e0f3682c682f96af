namespace Geostat.FsCheck

open FsCheck
open FsCheck.FSharp
open Geostat.Core

/// A likelihood and a point at which to evaluate it.
[<NoEquality; NoComparison>]
type Scenario =
    {
        /// The data, the trend, the model and the method, for the exact engine.
        Likelihood: Likelihood
        /// A value for each free parameter.
        Values: (string * float) list
    }

/// Generators. Sites lie in a box of side 10, and ranges and times are of that order.
[<RequireQualifiedAccess>]
module Generate =
    /// A number between two others.
    let between (low: float) (high: float) : Gen<float> =
        Gen.choose (0, 10000) |> Gen.map (fun k -> low + (high - low) * float k / 10000.0)

    let private streams: Gen<RandomStream> =
        Gen.choose (0, 1000000) |> Gen.map (fun seed -> RandomStream.create seed 0)

    let private uniforms (count: int) (random: RandomStream) : float[] =
        Array.init count (fun _ -> 10.0 * RandomStream.uniform random)

    /// Sites in one to three dimensions, of about this number: scattered, in clusters or on a lattice.
    let sites (dimension: int) (count: int) : Gen<Sites> =
        let side = int (round (float count ** (1.0 / float dimension)))
        let scattered (random: RandomStream) =
            Array.init dimension (fun _ -> uniforms count random)
        let clustered (random: RandomStream) =
            scattered random
            |> Array.map (fun axis -> axis |> Array.mapi (fun i own -> 0.85 * axis[i % 4] + 0.15 * own))
        let lattice =
            Array.init dimension (fun axis ->
                Array.init (pown side dimension) (fun i -> 10.0 * float (i / pown side axis % side) / float side))
        Gen.frequency [ 3, Gen.map scattered streams; 1, Gen.map clustered streams; 1, Gen.constant lattice ]
        |> Gen.map Sites.ofAxes

    /// The same with the times, covariates and factors that a model reads.
    let sitesFor (model: Covariance) (dimension: int) (count: int) : Gen<Sites> =
        let add (random: RandomStream) (own: Sites) (factor: Covariance) =
            let deal (name: string) (levels: int) =
                Sites.withFactor name (Seq.init own.Count (fun i -> string (char (65 + i % levels)))) own
            let measure (names: string list) (from: Sites) =
                (from, names)
                ||> List.fold (fun sum name -> Sites.withCovariate name (uniforms own.Count random) sum)
            match factor with
            | InTime _ -> Sites.withTimes (uniforms own.Count random |> Array.map floor) own
            | RandomEffect(name, _) -> deal name 5
            | ByGroup(name, _, _, _) -> deal name 2
            | OverCovariates(_, _, ranges) -> measure (List.map fst ranges) own
            | Smooth(name, _)
            | SpatialSlope(name, _, _) -> measure [ name ] own
            | RandomSlope(name, over, _) -> measure [ name ] (deal over 5)
            | Covariates(names, _) -> measure names own
            | Varying(_, terms, _) ->
                let read (term: Variation) =
                    match term with
                    | Variation.Linear(Term.Covariate name)
                    | Variation.Smooth name -> Some name
                    | _ -> None
                measure (List.choose read terms) own
            | _ -> own
        let groupings =
            [ for name, _, inner in Parameters.groupings model -> Covariance.byGroup name [] inner ]
        (sites dimension count, streams)
        ||> Gen.map2 (fun own random ->
            groupings @ List.collect Covariance.factors (Covariance.parts model) |> List.fold (add random) own)

    /// A smooth function of the first coordinate with noise, between 4 and 7.
    let survey (sites: Sites) : Gen<Survey> =
        streams
        |> Gen.map (fun random ->
            sites.Coordinates 0
            |> Array.map (fun x -> 5.0 + sin x + RandomStream.uniform random)
            |> Survey.create sites
            |> orFail)

    /// Values of a model's free parameters that are valid at some sites, and well inside their bounds. There are none if
    /// the model is refused there.
    let parameters (model: Covariance) (sites: Sites) : Gen<(string * float) list> =
        let valueOf (slot: Slot) =
            match slot.Role with
            | Role.Nugget -> between 0.05 0.5
            | Role.Coefficient _ -> between -0.15 0.15
            | Role.Variance
            | Role.Slope
            | Role.Effect -> between 0.3 3.0
            | Role.Ratio -> between 0.2 0.9
            | Role.Angle -> between 5.0 80.0
            | Role.Scale typical -> between (0.5 * typical) (2.0 * typical)
            | Role.Shape _ when slot.Pair.IsSome -> between 0.6 1.4
            | Role.Shape(lowest, highest) ->
                between 0.05 0.95 |> Gen.map (fun share -> lowest + share * (min highest (lowest + 6.0) - lowest))
            | Role.Between _ when slot.Label.Quantity.IsCorrelation -> between -0.35 0.35
            | Role.Between(lowest, highest) -> between (0.9 * lowest + 0.1 * highest) (0.1 * lowest + 0.9 * highest)
            | _ -> between 0.8 6.0
        Layout.create sites model
        |> Result.map (_.Slots >> Array.filter _.IsFree)
        |> Result.defaultValue [||]
        |> Gen.collectToList (fun slot -> valueOf slot |> Gen.map (fun value -> slot.Name, value))

    let private sometimes (chance: int) (change: 'T -> Gen<'T>) (value: 'T) : Gen<'T> =
        Gen.frequency [ 100 - chance, Gen.constant value; chance, change value ]

    /// A surface of any built-in family that has a sill, with any anisotropy and metric that it can have.
    let surface (dimension: int) : Gen<Covariance> =
        gen {
            let! metric =
                Gen.frequency
                    [ 4, Gen.constant Euclidean; 1, Gen.constant CityBlock; 1, Gen.map Minkowski (between 1.1 1.9) ]
            let! correlation =
                Gen.elements (
                    [ Exponential; Matern Free; PoweredExponential Free ]
                    @ (if metric = Euclidean then [ Gaussian; Spherical; Whittle ] else [])
                )
            let! shape =
                Gen.elements (
                    [ Covariance.isotropic; Covariance.alongAxes ]
                    @ (if dimension > 1 then [ Covariance.anisotropic ] else [])
                )
            return Covariance.spatial correlation |> shape |> Covariance.withMetric metric
        }

    let private inTime (surface: Covariance) : Gen<Covariance> =
        let takesAny =
            match surface with
            | Spatial(_, correlation, geometry) -> geometry.Metric = Euclidean && correlation <> Spherical
            | _ -> false
        Gen.elements
            [
                Covariance.inTime SpaceTime.Independent surface
                for form in [ SpaceTime.Separable; SpaceTime.ProductSum ] do
                    Covariance.inTime form surface
                    Covariance.inTimeWith form (Matern Free) surface
                for form in (if takesAny then [ SpaceTime.Metric; SpaceTime.Gneiting ] else []) do
                    Covariance.inTime form surface
            ]

    let private overCovariates (columns: string list) : Gen<Covariance> =
        Gen.elements [ Covariance.gaussian; Covariance.exponential; Covariance.matern ]
        |> Gen.map (Covariance.over columns)

    /// A valid model with a nugget and free parameters. It may have two surfaces, time, products, a surface over the
    /// covariates `u` and `v`, groups by `group`, and a random effect of `block`.
    let covariance (dimension: int) : Gen<Covariance> =
        let multiplied (own: Covariance) =
            Gen.oneof [ overCovariates [ "u" ]; Gen.elements [ RandomEffect("block", Free); Covariance.gaussian ] ]
            |> Gen.map ((*) own)
        let part =
            surface dimension |> Gen.bind (sometimes 30 inTime) |> Gen.bind (sometimes 20 multiplied)
        let plus (other: Gen<Covariance>) (own: Covariance) = Gen.map ((+) own) other
        let grouped (own: Covariance) =
            Gen.subListOf [ "nugget"; (Parameters.list own |> List.head |> fst).Name ]
            |> Gen.map (fun separate -> Covariance.byGroup "group" separate own)
        part
        |> Gen.bind (sometimes 30 (plus part))
        |> Gen.bind (sometimes 20 (plus (overCovariates [ "u"; "v" ])))
        |> Gen.map Covariance.withNugget
        |> Gen.bind (sometimes 30 grouped)
        |> Gen.bind (sometimes 30 (plus (Gen.constant (RandomEffect("block", Free)))))

    /// A model with one or two more parts that are made of the covariates `u` and `v`: a smooth, a slope that varies, a
    /// variance or a nugget that varies, or effects that are found from the data.
    let withCovariateParts (model: Covariance) : Gen<Covariance> =
        Gen.shuffle
            [
                Covariance.withSmooth "u"
                fun own -> own + RandomSlope("v", "block", Free)
                fun own -> own + SpatialSlope("v", Free, Free)
                Covariance.varying Varied.Variance [ Variation.Linear(Term.Covariate "u") ]
                Covariance.varying Varied.Nugget [ Variation.Linear(Term.Covariate "v"); Variation.OverRegion ]
                fun own -> own + Covariates([ "u"; "v" ], Map.empty)
            ]
        |> Gen.map2 (fun count changes -> Array.take count changes |> Array.fold (|>) model) (Gen.choose (1, 2))

    /// A survey of so many responses, `a`, `b` and so on, each with gaps of its own.
    let private responses (count: int) (change: int -> Survey -> Survey) (sites: Sites) : Gen<Survey> =
        let ofResponse (response: int) =
            let seen =
                Array.init sites.Count id |> Array.filter (fun i -> count = 1 || i % 7 <> response + 2)
            survey (Sites.select seen sites)
            |> Gen.map (fun own -> string (char (97 + response)), change response own)
        Gen.collectToList ofResponse [ 0 .. count - 1 ]
        |> Gen.map (fun all -> if count = 1 then snd all.Head else orFail (Survey.combine all))

    let private scenarioOf
        (count: int)
        (change: int -> Survey -> Survey)
        (dimension: int)
        (model: Covariance)
        : Gen<Scenario> =
        gen {
            let! size = Gen.choose (if count = 1 then 36, 48 else 27, 32)
            let! places = sitesFor model dimension size
            let! random = streams
            let! data = Sites.withCovariate "w" (uniforms places.Count random) places |> responses count change
            let! trend = Gen.elements [ Trend.constant; Trend.ofTerms [ Term.Covariate "w" ] ]
            let! method = Gen.elements [ id; Likelihood.restricted ]
            let! values = parameters model data.Sites
            let isIntrinsic = Covariance.parts model |> List.exists _.IsIntrinsic
            return
                {
                    Likelihood =
                        Likelihood.exact trend model data |> (if isIntrinsic then Likelihood.restricted else method)
                    Values = values
                }
        }

    /// Gaussian data for a model of your own, in so many dimensions. One that is coregionalized gets two responses.
    let scenarioFor (dimension: int) (model: Covariance) : Gen<Scenario> =
        scenarioOf (if (Parameters.coregionalizations model).IsEmpty then 1 else 2) (fun _ -> id) dimension model

    let private withErrors (survey: Survey) : Survey =
        Survey.withErrors (Seq.init survey.Count (fun i -> 0.3 * float (i % 4))) survey |> orFail

    let private withOffset (survey: Survey) : Survey =
        { survey with
            Places = Sites.withOffset (Seq.init survey.Count (fun i -> 0.2 * float (i % 3))) survey.Sites
        }

    /// Any `covariance`, for one to three Gaussian responses that may have known errors and an offset.
    let scenario: Gen<Scenario> =
        gen {
            let! dimension = Gen.elements [ 1; 2; 2; 3 ]
            let! count = Gen.elements [ 1; 1; 1; 2; 2; 3 ]
            let! change = Gen.elements [ id; id; withErrors; withOffset; withErrors >> withOffset ]
            return! covariance dimension |> Gen.bind (scenarioOf count (fun _ -> change) dimension)
        }

    /// The same with observations that are counts, presences, amounts, limits or intervals. Each response has its own kind.
    let latentScenario: Gen<Scenario> =
        let mapped (change: float -> float) (survey: Survey) =
            Survey.create survey.Sites (Array.map change survey.Values) |> orFail
        let censored (survey: Survey) =
            let mark (i: int) (value: float) =
                [| Censoring.Below; Censoring.Above; Censoring.UpTo(value + 0.5); Censoring.Measured |][min 3 (i % 9)]
            Survey.withCensoring (Array.mapi mark survey.Values) survey |> orFail
        let kinds =
            [
                Response.Poisson, mapped (fun y -> floor (exp (y - 4.5))) >> withOffset
                Response.Binomial, mapped (fun y -> floor (10.0 * y) % 2.0)
                Response.Gamma |> Response.set "dispersion" (Fixed 0.3) |> orFail, id
                Response.Gaussian, censored
            ]
        gen {
            let! dimension = Gen.elements [ 1; 2; 2; 3 ]
            let! first = Gen.elements kinds
            let! others = Gen.elements ([] :: [] :: List.map List.singleton ((Response.Gaussian, id) :: kinds))
            let families, changes = List.unzip (first :: others)
            let! plain = covariance dimension |> Gen.bind (scenarioOf families.Length (fun k -> changes[k]) dimension)
            return { plain with Likelihood = Likelihood.withResponses families plain.Likelihood }
        }
