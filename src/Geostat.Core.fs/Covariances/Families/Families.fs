namespace Geostat.Core

/// The way from a model to the files of its families.
[<RequireQualifiedAccess>]
module internal Families =
    /// The family of a correlation, the setting of its shape, and the correlation with another setting.
    let ofCorrelation (correlation: Correlation) : Family * Parameter * (Parameter -> Correlation) =
        let shapeless (family: Family) =
            family, Free, (fun (_: Parameter) -> correlation)
        match correlation with
        | Exponential -> shapeless ExponentialFamily.family
        | Gaussian -> shapeless GaussianFamily.family
        | Spherical -> shapeless SphericalFamily.family
        | Whittle -> shapeless WhittleFamily.family
        | Matern smoothness -> MaternFamily.family, smoothness, Matern
        | PoweredExponential power -> PoweredExponentialFamily.family, power, PoweredExponential
        | Custom(custom, shape) ->
            let withShape (setting: Parameter) = Custom(custom, setting)

            match custom.Definition with
            | CorrelationDefinition.User user -> CustomFamily.family custom.Name user, shape, withShape
            | CorrelationDefinition.BuiltIn family -> family, shape, withShape

    /// The family of τ. Gneiting's ψ is one more than a power of u, so it borrows that family's parameter.
    let overTime (form: SpaceTime, chosen: Correlation option) : Family * Parameter =
        let family, shape, _ =
            ofCorrelation (defaultArg chosen (if form.IsGneiting then PoweredExponential Free else Exponential))
        family, shape

    /// The family of a factor, if it has one.
    let rec ofFactor (factor: Covariance) : Family option =
        match factor with
        | Spatial(_, correlation, _)
        | OverCovariates(_, correlation, _) ->
            let family, _, _ = ofCorrelation correlation
            Some family
        | Intrinsic _ -> Some PowerVariogramFamily.family
        | InTime(_, _, _, surface) -> ofFactor surface
        | _ -> None

    /// The family of a part of a model, if that part is a surface.
    let ofPart (part: Covariance) : Family option =
        Covariance.leading part |> Option.bind ofFactor

    /// The surfaces that commands and saved models know by name. A family that has no case in `Correlation` is listed
    /// as `Covariance.ofFamily NewFamily.family`.
    let catalogue: (string * Covariance) list =
        let named (surface: Covariance) = (ofPart surface).Value.Key, surface
        [
            named Covariance.exponential
            named Covariance.gaussian
            named Covariance.spherical
            named Covariance.matern
            named Covariance.whittle
            named Covariance.poweredExponential
            "linear", Covariance.linear
            named Covariance.power
        ]

    /// The families of the catalogue.
    let builtIn: Family list =
        catalogue |> List.choose (snd >> ofPart) |> List.distinctBy _.Key
