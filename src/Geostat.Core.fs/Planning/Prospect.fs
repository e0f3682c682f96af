namespace Geostat.Core

/// What is known of the signal at some sites together, on the Gaussian scale.
[<NoEquality; NoComparison>]
type internal Outlook =
    {
        Centres: float[]
        /// The covariance of their errors.
        Joint: Matrix
        /// The variance of the noise on a measurement at each.
        Noises: float[]
    }

/// What new sites are planned from: a fit, or a covariance that is assumed.
[<NoEquality; NoComparison>]
type internal Prospect =
    {
        Parameters: ParameterLayout
        At: float[]
        KernelAt: float[] -> Kernel
        /// The observations so far.
        Measured: Points option
        Placed: Sites -> Result<Points, GeostatError>
        Together: Sites -> Result<Outlook, GeostatError>
        /// From the signal to the data's own units.
        InDataUnits: float -> float
    }

[<RequireQualifiedAccess>]
module internal Prospect =
    /// Under a family the noise gains one over the expected curvature.
    let private noisesOf (fit: Fit) (sites: Sites, points: Points) (means: float[]) : float[] =
        let law, trials =
            fit.Problem.Law(fit.Kernel, fit.Problem.Survey.Focus), Sites.trials sites
        let ofFamily (i: int) (own: ResponseLaw) =
            let struct (expected, _) = own.Moments(trials[i], means[i])
            1.0 / LaplaceMode.curvature (own.Terms(expected, trials[i], means[i]))
        Vectors.init means.Length (fun i ->
            Noise.ofMeasurement fit.Kernel points i + Option.fold (fun _ -> ofFamily i) 0.0 law)

    /// At the estimates. Groups are taken as independent, though they share the errors of a trend.
    let ofFit (execution: Execution) (given: Fit) : Result<Prospect, GeostatError> =
        result {
            let! fit = Ensemble.atEstimates execution given
            let! krige = AreaKriging.prepare { KrigingOptions.standard with Execution = execution } fit
            let problem = fit.Problem
            let placed (sites: Sites) =
                Query.create Execution.single problem None sites

            let together (sites: Sites) =
                result {
                    let! whole = placed sites
                    let means, joint = Array.zeroCreate sites.Count, Matrix(sites.Count, sites.Count)

                    let add (members: int[]) (found: JointMoments) =
                        for part in Option.toList found.InheritedErrors do
                            Product.addTransposed Execution.single 1.0 part.Root part.Root found.ErrorCovariance
                        for a in 0 .. members.Length - 1 do
                            means[members[a]] <- found.Expected[a]
                            for b in 0 .. members.Length - 1 do
                                joint[members[a], members[b]] <- found.ErrorCovariance[a, b]

                    do!
                        Points.byGroup fit.Kernel.Fields.Length whole.Centres
                        |> Array.filter (Array.isEmpty >> not)
                        |> Require.all (fun members ->
                            placed (Sites.select members sites)
                            |> Result.bind (fun query -> krige false { Targets = query; Shares = [||] })
                            |> Result.map (add members))

                    return { Centres = means; Joint = joint; Noises = noisesOf fit (sites, whole.Centres) means }
                }

            return
                {
                    Parameters = problem.Layout
                    At = fit.Results.Values
                    KernelAt = problem.Kernel
                    Measured = Some problem.Points
                    Placed = placed >> Result.map _.Centres
                    Together = together
                    InDataUnits =
                        EnsembleMember(fit, Student.Normal)
                            .MeanGiven(problem.Survey.Scale, fit.Kernel.Fields[0].Nugget.Variance)
                }
        }

    /// With no data, about a known mean of zero. Every parameter of the model must have a value.
    let ofModel (region: Sites) (model: Covariance) : Result<Prospect, GeostatError> =
        result {
            do! Sites.check region
            let! layout = Layout.create region model
            let! values = ParameterLayout.givenValues layout
            do!
                Require.suitable
                    (not layout.IsIntrinsic)
                    "A linear or power variogram gives no variance without data."
                    "Assume a family with a sill."
            let frame, kernel = Frame.ofSites region, Lowering.ofValues layout 1.0 values
            let placed (sites: Sites) =
                Frame.admit frame sites |> Result.bind (fun () -> Points.ofSites frame layout sites)

            let together (points: Points) =
                {
                    Centres = Array.zeroCreate points.Count
                    Joint = Assembly.between Execution.single kernel points points
                    Noises = Array.init points.Count (Noise.ofMeasurement kernel points)
                }

            return
                {
                    Parameters = layout
                    At = values
                    KernelAt = Lowering.ofValues layout 1.0
                    Measured = None
                    Placed = placed
                    Together = placed >> Result.map together
                    InDataUnits = id
                }
        }
