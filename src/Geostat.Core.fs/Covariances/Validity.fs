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
        Setting: Parameter
    }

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
            | Spatial(_, Custom(custom, _), _) ->
                match custom.Definition with
                | CorrelationDefinition.User user -> return! checkCustom custom.Name user
                | CorrelationDefinition.BuiltIn _ -> return ()
            | _ -> return ()
        }

    /// `exponent` is that of the metric of the slot's surface.
    let checkValue (exponent: float) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let require holds =
            Require.parameter (holds && Double.IsFinite value) slot.Name value
        match slot.Role with
        | Role.Range
        | Role.RelativeRange
        | Role.Ratio -> require (value > 1e-50 && value < 1e50) "it must be above zero, and within 1e-50 to 1e50"
        | Role.Angle -> require true "it must be a number of degrees"
        | Role.Shape(lowest, highest) ->
            let least = if lowest = 0.0 then "above 0" else "at least " + Text.number lowest
            let why =
                if exponent < 2.0 then
                    " for the model to be positive definite with this metric. Lower it, or use the Euclidean metric"
                else
                    ""
            require
                (value > 0.0 && value >= lowest && value <= highest)
                $"it must be {least} and at most {Text.number highest}{why}"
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
