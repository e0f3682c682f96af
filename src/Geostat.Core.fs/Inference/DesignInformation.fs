namespace Geostat.Core

/// How well a planned survey would estimate one parameter.
type PlannedEstimate =
    {
        /// The parameter.
        Name: string
        /// The value that it is supposed to have.
        Value: float
        /// Its large-sample standard error. None if the design cannot tell it from the other parameters.
        StandardError: float option
        /// For a variance, the chance that it is estimated as exactly zero.
        ChanceOfZero: float option
    }

/// What a set of sites can tell about a model, before any data are collected.
[<Sealed>]
type DesignInformation internal (layout: ParameterLayout, values: float[], uncertainty: Uncertainty) =
    let planned (slot: int) : PlannedEstimate =
        let error = Uncertainty.standardError uncertainty slot
        {
            Name = layout.Slots[slot].Name
            Value = values[slot]
            StandardError = error
            ChanceOfZero =
                error
                |> Option.filter (fun _ -> layout.Slots[slot].Role.IsLinear)
                |> Option.map (fun error -> 0.5 * PValues.twoSided (values[slot] / error))
        }

    let position (name: string) : int =
        match ParameterLayout.position name layout with
        | Ok slot -> slot
        | Error error -> raise (System.Collections.Generic.KeyNotFoundException error.Message)

    /// The parameters that would be estimated.
    member _.Parameters: PlannedEstimate list =
        [ 0 .. values.Length - 1 ]
        |> List.filter (fun slot -> layout.Slots[slot].IsFree)
        |> List.map planned

    /// The parameter of this name. Raises `KeyNotFoundException` if there is none.
    member _.Item
        with get (name: string): PlannedEstimate = planned (position name)

    /// The large-sample correlation of two estimates, if both have a standard error. Raises `KeyNotFoundException`
    /// for an unknown name.
    member _.Correlation(first: string, second: string) : float option =
        Uncertainty.correlation uncertainty (position first) (position second)

/// <summary>
/// The expected information of a design (Mardia and Marshall 1984, sections 2 and 5). An estimate of zero is a normal
/// one that fell below zero.
/// </summary>
/// <example><code>
/// let supposed = model |> Parameters.start [ "variance", 1.0; "range", 20.0; "nugget", 0.1 ] |> orFail
/// let planned = sites |> DesignInformation.create Method.Reml Trend.constant supposed |> orFail
/// let error = planned["range"].StandardError
/// </code></example>
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module DesignInformation =
    let private uncertaintyOf (free: int[]) (units: float[]) (information: Matrix) : Uncertainty =
        let kept, inverse, groups =
            Uncertainty.invert information (Array.init free.Length id)
        let lost = Array.concat groups
        let known =
            Array.init kept.Length id
            |> Array.filter (fun i -> inverse[i, i] > 0.0 && not (Array.contains kept[i] lost))
        let unit (i: int) = units[kept[known[i]]]
        {
            Slots = known |> Array.map (fun i -> free[kept[i]])
            Covariance =
                Matrix.init known.Length known.Length (fun i j -> unit i * unit j * inverse[known[i], known[j]])
        }

    /// The same as `create`, on these threads.
    let createWith
        (execution: Execution)
        (method: Method)
        (trend: Trend)
        (model: Covariance)
        (sites: Sites)
        : Result<DesignInformation, GeostatError> =
        result {
            let! layout = Layout.create sites model
            let! given = ParameterLayout.givenValues layout
            // The expected information does not depend on the values, but a likelihood needs some.
            let stand = Array.zeroCreate sites.Count
            RandomStream.fillNormal stand (RandomStream.create 1 0)
            let! survey = Survey.create sites stand
            let likelihood = { Likelihood.auto trend model survey with Criterion = method }
            let! problem, summary, units = Likelihood.summarize execution Detail.Expected likelihood
            let! gls = Criterion.gls summary
            let free = problem.Parameterization.Free
            do!
                Require.suitable
                    (free.Length > 0)
                    "Every parameter is fixed, so nothing would be estimated."
                    "Give the supposed values as starting values, and fix only what is known."
            // A variance of zero has no size of its own, so it is measured against the largest.
            let largest =
                Array.max (Array.map2 (fun (slot: Slot) x -> if slot.Role.IsLinear then x else 0.0) layout.Slots given)
            let sizes =
                free
                |> Array.map (fun i -> if layout.Slots[i].Role.IsLinear && given[i] = 0.0 then largest else 1.0)
            let information = (Criterion.slopes method 1.0 summary gls).Fisher
            let scaled =
                Matrix.init free.Length free.Length (fun i j -> sizes[i] * sizes[j] * information[i, j])
            return DesignInformation(problem.Layout, given, uncertaintyOf free (Array.map2 (*) units sizes) scaled)
        }

    /// The standard errors to expect at these sites. The model's starting values are the supposed true values of the
    /// parameters to be estimated, and its fixed values are known.
    let create
        (method: Method)
        (trend: Trend)
        (model: Covariance)
        (sites: Sites)
        : Result<DesignInformation, GeostatError> =
        createWith Execution.standard method trend model sites
