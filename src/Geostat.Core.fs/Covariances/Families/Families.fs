namespace Geostat.Core

/// The way from a model to the files of its families.
[<RequireQualifiedAccess>]
module internal Families =
    /// The family of a correlation, the setting of its shape, and the correlation with another setting.
    let rec ofCorrelation (correlation: Correlation) : Family * Parameter * (Parameter -> Correlation) =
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
            | CorrelationDefinition.InTime time ->
                let family, own, withOwn = ofCorrelation time.InSpace
                family, own, (fun setting -> Covariance.ofTime { time with InSpace = withOwn setting })

    /// The family of τ. Gneiting's ψ is one more than a power of u, so it borrows that family's parameter.
    let overTime (time: TimeCorrelation) : Family * Parameter =
        let usual = if time.Form.IsGneiting then PoweredExponential Free else Exponential
        let family, shape, _ = ofCorrelation (defaultArg time.OverTime usual)
        family, shape

    /// The family of a part of a model, if that part is a surface.
    let ofPart (part: Covariance) : Family option =
        match part with
        | Spatial(_, correlation, _) ->
            let family, _, _ = ofCorrelation correlation
            Some family
        | Intrinsic _ -> Some PowerVariogramFamily.family
        | Nugget _
        | RandomEffect _
        | Sum _
        | ByGroup _ -> None

    /// The surfaces that commands and saved models know by name. `Correlation` is released and cannot gain a case, so
    /// a new family is listed as `Covariance.ofFamily NewFamily.family`.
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
