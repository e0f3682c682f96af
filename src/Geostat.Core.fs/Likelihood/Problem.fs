namespace Geostat.Core

/// A survey, a trend and a covariance model that are known to go together.
[<NoEquality; NoComparison>]
type internal Problem =
    {
        /// The values on the scale where they are Gaussian.
        Survey: Survey
        /// The values on the formula's scale.
        Observed: Survey
        Response: ResponseModel
        /// Each response's transform between the two, at one power.
        Transforms: BoxCox option[]
        Method: Method
        Design: Design
        Layout: ParameterLayout
        Points: Points
        Spread: Spread
        /// The variance of the least-squares residuals of each response.
        Variances: float[]
        Parameterization: Parameterization
        /// Whether a free anisotropy was dropped because the sites lie on a line.
        IsFlattened: bool
        /// The distinct sites, if the Gaussian values are not all seen: under a response family, or with censored values.
        Latent: LatentSites option
        Network: Network option
        /// Functions of the parameters, by their names, that are added to the log-likelihood.
        Penalties: ((string -> float) -> float) list
    }

    /// That of the response that is predicted.
    member this.Variance: float = this.Variances[this.Survey.Focus]

    /// That of the response that a slot belongs to, in the slot's units.
    member this.VarianceOf(slot: Slot) : float =
        this.Variances[slot.Response] * slot.Label.Unit

    /// The value that a parameter of a response family starts from.
    member this.InitialOf(slot: Slot) : float =
        (ResponseModel.initial this.Response this.Observed slot.Response)[List.findIndex
                                                                              ((=) slot.Label.Name)
                                                                              (this.Response.Distribution slot.Response)
                                                                                  .Parameters]

    /// Whether anything is added to the log-likelihood.
    member this.IsPenalized: bool = this.Layout.IsShrunk || not this.Penalties.IsEmpty

    /// The network, if the exact likelihood can use its Kronecker structure.
    member this.Kronecker: Network option =
        this.Network |> Option.filter (fun _ -> this.Latent.IsNone && not (Noise.varies this.Points))

    member this.Sample: Sample = { Points = this.Points; Data = this.Design.Data }
    /// The transform of the response that is predicted.
    member this.BoxCox: BoxCox option = this.Transforms[this.Survey.Focus]

    /// Its family.
    member this.Family: ResponseFamily option = this.Response.Family this.Survey.Focus

    /// The distribution of a response's observations under a kernel, if it has a family.
    member this.Law(kernel: Kernel, response: int) : ResponseLaw option =
        this.Response.Family response
        |> Option.map (fun family ->
            family.Law(this.OwnParameters response |> Array.map (fun k -> kernel.Response[k].Variance)))

    /// Where the parameters of a response's family are in `Kernel.Response`.
    member this.OwnParameters(response: int) : int[] =
        let slots = ParameterLayout.ofResponse this.Layout
        Array.init slots.Length id
        |> Array.filter (fun k -> this.Layout.Slots[slots[k]].Response = response)

    /// What a response's transform adds to the log-likelihood. REML counts it for the contrasts only, and a limit has none.
    member this.LogJacobianOf(response: int) : float =
        match this.Transforms[response] with
        | Some transform ->
            let members = Survey.positions response this.Observed
            let lost =
                if this.Method = Method.Reml then this.Design.Rank / this.Transforms.Length else 0
            let ofLimits (sides: float[]) =
                members
                |> Array.sumBy (fun i ->
                    if sides[i] = 0.0 then 0.0 else BoxCox.logSize transform this.Observed.Response[i])
            (transform.Lambda - 1.0)
            * (float (members.Length - lost) / float members.Length * transform.LogSum
               - (if this.Latent.IsSome then
                      ofLimits (ResponseModel.sides this.Response this.Observed)
                  else
                      0.0))
        | None -> 0.0

    /// The power of each response's transform, or 1 if it has none.
    member this.Powers: float[] =
        this.Transforms |> Array.map (Option.fold (fun _ transform -> transform.Lambda) 1.0)

    /// The responses whose powers are estimated.
    member this.FreePowers: int[] =
        Array.init this.Transforms.Length id
        |> Array.filter (this.Response.Power >> Option.exists (_.IsFixed >> not))

    member this.PowerName(response: int) : string =
        ResponseModel.nameIn this.Observed response BoxCox.Name

    /// The response whose power has this name.
    member this.PowerNamed(name: string) : int option =
        Seq.init this.Transforms.Length id
        |> Seq.tryFind (fun r -> this.Transforms[r].IsSome && this.PowerName r = name)

    /// The number of parameters that are estimated, apart from the trend.
    member this.FreeCount: int = this.Parameterization.Free.Length + this.FreePowers.Length

    /// The size that the cost goes by: the distinct sites of a latent likelihood, or else the observations.
    member this.SiteCount: int =
        this.Latent |> Option.fold (fun _ sites -> sites.Distinct.Count) this.Survey.Count
    member this.Frame: Frame = this.Design.Spec.Frame
    /// The positions of the observations of each group.
    member this.Groups: int[][] = Points.byGroup this.Layout.Fields.Length this.Points
    member this.Kernel(values: float[]) : Kernel =
        Lowering.ofValues this.Layout this.Spread.Extent values
