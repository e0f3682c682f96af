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

    /// The response that it belongs to, or the first of its pair, or else 0.
    member this.Response: int = Option.fold (fun _ -> fst) 0 this.Pair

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
            | CorrelationDefinition.BuiltIn _ -> Ok()
        | _ -> Ok()

    /// Products and sums of covariances are covariances. The other two forms ask more of the family.
    let private checkTime
        (space: Space)
        (family: Family)
        (geometry: Geometry)
        (form: SpaceTime, overTime: Correlation option)
        : Result<unit, GeostatError> =
        let isProduct = not (form.IsMetric || form.IsGneiting)
        let needed = if form.IsMetric then space.Dimension + 1 else Int32.MaxValue
        result {
            do!
                Require.suitable
                    ((isProduct && not form.IsIndependent) || overTime.IsNone)
                    $"The {form.Name} form has no correlation in time of its own to choose."
                    "Leave the time model out, or use the separable or product-sum form."
            do!
                Require.suitable
                    (isProduct || Geometry.exponent geometry.Metric = 2.0)
                    $"The {form.Name} form is not known to be positive definite with a metric that is not Euclidean."
                    "Use the separable or product-sum form."
            do!
                Require.suitable
                    (isProduct || family.Dimensions >= needed)
                    $"The {family.Title} family is not known to be positive definite in the {form.Name} form at these sites."
                    "Use exponential or matern, or the separable or product-sum form."
            return! Option.toList overTime |> Require.all checkCorrelation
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
            return! Covariance.timeOf part |> Option.toList |> Require.all (checkTime space family geometry)
        }

    /// `exponent` is that of the metric of the slot's surface.
    let checkValue (exponent: float) (slot: Slot) (value: float) : Result<unit, GeostatError> =
        let require holds =
            Require.parameter (holds && Double.IsFinite value) slot.Name value
        match slot.Role with
        | Role.Range
        | Role.TimeRange
        | Role.Scale _
        | Role.RelativeRange
        | Role.Ratio -> require (value > 1e-50 && value < 1e50) "it must be above zero, and within 1e-50 to 1e50"
        | Role.Angle -> require true "it must be a number of degrees"
        | Role.Coefficient _ -> require true "it must be a finite number"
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

    /// Whether a factor can stand at its place in a part.
    let rec private checkFactor (part: Covariance) (position: int, factor: Covariance) : Result<unit, GeostatError> =
        let isLeading, inner =
            Covariance.leadingPosition part = Some position, (fun own -> checkFactor part (position, own))
        let refuse (cause: string) (remedy: string) =
            Error(GeostatError.Unsuitable(cause, remedy))
        let withVariance (setting: Parameter) =
            Parameters.mapVariance (fun _ -> setting) factor
        match factor with
        | _ when position > 0 && factor <> withVariance Free && factor <> withVariance (Fixed 1.0) ->
            refuse "Only the first factor of a product has a variance." "Leave those of the others free."
        | InTime(_, _, _, (Spatial _ as surface)) when isLeading -> inner surface
        | InTime(_, _, _, Intrinsic _) ->
            refuse "A linear or power variogram cannot go with time." "Use a family with a sill."
        | Spatial(_, correlation, geometry) when
            isLeading || (geometry.Anisotropy.IsIsotropic && Geometry.exponent geometry.Metric = 2.0)
            ->
            checkCorrelation correlation
        | Spatial _
        | InTime _ ->
            refuse
                "Only one surface of a product, the first over place, can be anisotropic or in time."
                "Make the others isotropic, and use Covariance.inTime."
        | OverCovariates(_, correlation, ranges) ->
            let family = (Families.ofFactor factor).Value
            Require.suitable
                (ranges.Length > 0 && (family.Dimensions = 0 || family.Dimensions >= ranges.Length))
                $"The {family.Title} family is not a covariance over {ranges.Length} covariates."
                "Name at least one, and for more than three use exponential, matern or gaussian."
            |> Result.bind (fun () -> checkCorrelation correlation)
        | RandomEffect _ -> Ok()
        | _ when part.IsProduct ->
            refuse
                "A product takes single surfaces that have a sill, and no sum, nugget or grouping."
                "Multiply first, and then add: a * c + b * c + Nugget Free."
        | _ -> Ok()

    let checkStructure (model: Covariance) : Result<unit, GeostatError> =
        let labels = Parameters.list model |> List.map fst
        let names = labels |> List.map _.Name
        let surfaces (part: Covariance) =
            Covariance.parts part
            |> List.filter (fun own -> not (own.IsNugget || own.IsRandomEffect || CovariateParts.isOne own))
            |> List.length
        let separable =
            labels
            |> List.filter (fun label -> not (label.Role.IsEffect || label.Role.IsCoefficient))
            |> List.map _.Name
        result {
            for part in Covariance.parts model do
                do! Require.suitable (Covariance.factors part <> []) "A product has no factors." "Give it at least one."
                do! List.indexed (Covariance.factors part) |> Require.all (checkFactor part)
            do!
                Require.suitable
                    (not separable.IsEmpty && List.distinct names = names)
                    "The model must have a surface or a nugget, at most one nugget, and one random effect for a factor."
                    "Add what is missing, or remove the repeat."
            match Parameters.groupings model with
            | [] -> return ()
            | [ _, (separate, _), inner ] when surfaces inner = surfaces model ->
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

    /// What can differ among several responses: their variances, and the smoothness of a Matérn in space (Gneiting,
    /// Kleiber and Schlather 2010).
    let checkJoint (model: Covariance) : Result<unit, GeostatError> =
        let (byGroup, _), (byResponse, _) = Parameters.separations model
        let labels = Parameters.list model |> List.map fst
        let mayDiffer (label: Label) =
            let part = (Covariance.parts model)[label.Part]
            label.Role.IsLinear
            || label.Quantity.IsShape
               && (Families.ofPart part).Value.Key = MaternFamily.family.Key
               && Geometry.exponent (Covariance.geometry part).Value.Metric = 2.0
               && Covariance.timeOf part |> Option.forall (fun (form, _) -> not (form.IsMetric || form.IsGneiting))
               && not (byGroup.Contains label.Name)
        byResponse
        |> Require.all (fun name ->
            Require.suitable
                (labels |> List.exists (fun label -> label.Name = name && mayDiffer label))
                $"Several responses cannot each have their own '{name}': the covariance would not be valid."
                "Only a Matérn smoothness can differ, with the Euclidean metric, and in time only in a product. For other ranges, use a sum of surfaces.")
