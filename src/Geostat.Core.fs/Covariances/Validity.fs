namespace Geostat.Core

open System

/// One number of a model: a parameter, or a parameter in one group.
type internal Slot =
    {
        Label: Label
        /// `range2[A3]`
        Name: string
        /// Its group, or -1 if it is common.
        Group: int
        /// The two responses that it is a correlation of, or one twice if it is that response's own.
        Pair: (int * int) option
        Setting: Parameter
    }

    /// Whether it belongs to one group, response or pair of responses.
    member this.IsSeparate: bool = this.Group >= 0 || this.Pair.IsSome

    member this.Role: Role = this.Label.Role
    member this.IsFree: bool = not this.Setting.IsFixed

/// Whether a model is a valid covariance.
[<RequireQualifiedAccess>]
module internal Validity =
    let private checkMetric (family: Family) (exponent: float) : Result<unit, GeostatError> =
        result {
            do!
                Require.parameter
                    (exponent >= 1.0 && exponent <= 2.0)
                    "The metric's exponent"
                    exponent
                    "it must be from 1 to 2"
            return!
                Require.suitable
                    (family.TakesAnyMetric || exponent = 2.0)
                    "This family is not positive definite with a metric that is not Euclidean."
                    "Use exponential, matern with a smoothness up to 0.5, or powered-exponential."
        }

    let private checkCustom (name: string) (user: UserCorrelation) : Result<unit, GeostatError> =
        let lowest, highest = defaultArg user.ShapeBounds (1.0, 2.0)
        let at distance =
            user.At distance (sqrt (lowest * highest))
        result {
            do!
                Require.parameter
                    (lowest > 0.0 && lowest < highest && Double.IsFinite highest)
                    "The lowest shape"
                    lowest
                    "it must be above zero and below a finite highest shape"
            return!
                Require.suitable
                    (abs (at 0.0 - 1.0) < 1e-9 && [ 1e-3; 0.1; 1.0; 10.0 ] |> List.forall (fun r -> abs (at r) <= 1.0))
                    $"The custom correlation '{name}' is not a correlation."
                    "It must be 1 at distance zero and between -1 and 1 elsewhere."
        }

    let private checkCorrelation (correlation: Correlation) : Result<unit, GeostatError> =
        match correlation with
        | Custom(custom, _) ->
            match custom.Definition with
            | CorrelationDefinition.User user -> checkCustom custom.Name user
            | CorrelationDefinition.BuiltIn _
            | CorrelationDefinition.InTime _ -> Ok()
        | _ -> Ok()

    /// Products and sums of covariances are covariances. The other two forms ask more of the family.
    let private checkTime
        (space: Space)
        (family: Family)
        (geometry: Geometry)
        (time: TimeCorrelation)
        : Result<unit, GeostatError> =
        let form, isProduct =
            time.Form.Name, time.Form.IsSeparable || time.Form.IsProductSum
        let needed = if time.Form.IsMetric then space.Dimension + 1 else Int32.MaxValue

        result {
            do!
                Require.suitable
                    (time.InSpace <> Covariance.noSill)
                    "A linear or power variogram cannot go with time."
                    "Use a family with a sill."

            do!
                Require.suitable
                    (isProduct || time.OverTime.IsNone)
                    $"The {form} form has no correlation in time of its own to choose."
                    "Leave the time model out, or use the separable or product-sum form."

            do!
                Require.suitable
                    (isProduct || Geometry.exponent geometry.Metric = 2.0)
                    $"The {form} form is not known to be positive definite with a metric that is not Euclidean."
                    "Use the separable or product-sum form."

            do!
                Require.suitable
                    (isProduct || family.Dimensions >= needed)
                    $"The {family.Title} family is not known to be positive definite in the {form} form at these sites."
                    "Use exponential or matern, or the separable or product-sum form."

            return! time.InSpace :: Option.toList time.OverTime |> Require.all checkCorrelation
        }

    let checkSurface
        (space: Space)
        (part: Covariance, family: Family, geometry: Geometry)
        : Result<unit, GeostatError> =
        let fits =
            match geometry.Anisotropy, space with
            | Isotropic _, _
            | AlongAxes _, Space.Volume
            | AlongAxes(_, _, Free), (Space.Plane | Space.Globe)
            | AlongAxes(_, Free, Free), Space.Line
            | Ellipse _, (Space.Plane | Space.Globe)
            | Ellipsoid _, Space.Volume -> true
            | _ -> false
        result {
            do!
                Require.suitable
                    fits
                    "The anisotropy has parameters for another number of dimensions than the sites have."
                    "A ratio belongs to the plane; rangeZ, minorRange, dip and rake belong to three dimensions."
            do!
                Require.suitable
                    (not (part.IsIntrinsic && geometry.Anisotropy.IsEllipsoid))
                    "A linear or power variogram cannot have full anisotropy in three dimensions."
                    "Use anisotropy along the axes, or none."
            do! checkMetric family (Geometry.exponent geometry.Metric)
            match part with
            | Spatial(_, correlation, _) ->
                do! checkCorrelation correlation
                return! Covariance.timeOf correlation |> Option.toList |> Require.all (checkTime space family geometry)
            | _ -> return ()
        }

    /// `exponent` is that of the metric of the slot's surface.
    let checkValue (exponent: float) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let require holds =
            Require.parameter (holds && Double.IsFinite value) slot.Name value
        match slot.Role with
        | Role.Range
        | Role.TimeRange
        | Role.RelativeRange
        | Role.Ratio -> require (value > 1e-50 && value < 1e50) "it must be above zero, and within 1e-50 to 1e50"
        | Role.Angle -> require true "it must be a number of degrees"
        | Role.Shape(lowest, highest) ->
            let least = if lowest = 0.0 then "above 0" else "at least " + Text.number lowest
            let why =
                if exponent < 2.0 && slot.Label.Quantity.IsShape then
                    " for the model to be positive definite with this metric. Lower it, or use the Euclidean metric"
                else
                    ""
            require
                (value > 0.0 && value >= lowest && value <= highest)
                $"it must be {least} and at most {Text.number highest}{why}"
        | Role.Between(lowest, highest)
        | Role.OfResponse(lowest, highest) ->
            require
                (value >= lowest && value <= highest)
                $"it must be from {Text.number lowest} to {Text.number highest}"
        | _ -> require (value >= 0.0 && value < 1e250) "it must be zero or more, and below 1e250"

    let checkStructure (model: Covariance) : Result<unit, GeostatError> =
        let labels = Parameters.list model |> List.map fst
        let names = labels |> List.map _.Name
        let surfaces (part: Covariance) =
            Covariance.parts part |> List.choose Covariance.geometry |> List.length
        let separable =
            labels |> List.filter (fun label -> not label.Role.IsEffect) |> List.map _.Name
        result {
            do!
                Require.suitable
                    (not separable.IsEmpty && List.distinct names = names)
                    "The model must have a surface or a nugget, at most one nugget, and one random effect for a factor."
                    "Add what is missing, or remove the repeat."
            match Parameters.groupings model with
            | [] -> return ()
            | [ _, separate, _, inner ] when surfaces inner = surfaces model ->
                return!
                    separate
                    |> Require.all (fun name ->
                        Require.that (List.contains name separable) (fun () ->
                            GeostatError.UnknownParameter(name, separable)))
            | _ ->
                return!
                    Error(
                        GeostatError.Unsuitable("A model can have one grouping only.", "Put every surface inside it.")
                    )
        }

    /// What a model of several responses cannot have.
    let checkJoint (model: Covariance) : Result<unit, GeostatError> =
        let parts = Covariance.parts model
        let without (what: string) (remedy: string) (isThere: bool) =
            Require.suitable (not isThere) $"Several responses cannot go with {what}." remedy

        let mayDiffer =
            [
                for label, _ in Parameters.list model do
                    let isSmoothness () =
                        let surface =
                            (parts |> List.filter (Covariance.geometry >> Option.isSome))[label.Surface]
                        (Families.ofPart surface).Value.Key = MaternFamily.family.Key
                        && Geometry.exponent (Covariance.geometry surface).Value.Metric = 2.0

                    if label.Role.IsLinear || (label.Quantity.IsShape && isSmoothness ()) then
                        label.Name
            ]

        let groupings, oneAtATime =
            Parameters.groupings model, "Take one response at a time."

        result {
            do!
                groupings
                |> List.exists (fun (factor, _, _, _) -> factor <> Covariance.ResponseFactor)
                |> without "groups" oneAtATime
            do! parts |> List.exists _.IsRandomEffect |> without "random effects" "Put the factor in the trend."
            do! parts |> List.exists (Covariance.timeOfPart >> Option.isSome) |> without "time" oneAtATime
            do!
                parts
                |> List.exists _.IsIntrinsic
                |> without "a linear or power variogram" "Use a family with a sill."

            for name in groupings |> Seq.collect (fun (_, separate, _, _) -> separate) do
                do!
                    Require.suitable
                        (List.contains name mayDiffer)
                        $"Several responses cannot each have their own '{name}': the covariance would not be valid."
                        "Only a Matérn smoothness can differ, with the Euclidean metric. For other ranges, use a sum of surfaces."
        }
