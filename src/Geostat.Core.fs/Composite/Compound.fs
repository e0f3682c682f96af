namespace Geostat.Core

/// Whatever can be simulated and added up: one fit, or several that make one model.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Compound =
    | Single of Fit
    | Delta of DeltaFit
    /// A simulated value is the position of its class.
    | Classes of Fit[]

    member this.Fits: Fit[] =
        match this with
        | Single fit -> [| fit |]
        | Delta delta -> [| delta.Presence; delta.Amount |]
        | Classes fits -> fits

[<RequireQualifiedAccess>]
module internal Compound =
    /// The seeds of the parts are this far apart.
    [<Literal>]
    let private SeedStride = 7_919_003

    /// The source that joins the simulations of independent parts. `join` is given a stream of the simulation's own.
    let private joined
        (seed: int)
        (scale: ResponseScale)
        (join: RandomStream -> Realization[] -> Realization)
        (execution: Execution)
        (parts: RealizationSource[])
        : RealizationSource =
        let start (turn: int) (count: int) =
            parts
            |> Require.each (fun part -> part.Begin turn count)
            |> Result.map (fun begun ->
                fst begun[0],
                fun first size ->
                    let drawn = begun |> Array.map (fun (_, draw) -> draw first size)
                    Workers.init execution size (fun k ->
                        join
                            (RandomStream.create (seed - SeedStride - turn) (first + k))
                            (drawn |> Array.map (fun own -> own[k]))))
        {
            Turns = parts |> Array.map _.Turns |> Array.max
            Size = parts |> Array.sumBy _.Size
            Scales = [| scale |]
            Begin = start
        }

    let private plain (values: float[]) : Realization =
        { OnScale = values; InUnits = fun () -> values }

    /// A class is drawn at each target with a chance that goes as Φ of its surface.
    let private drawClass (random: RandomStream) (surfaces: Realization[]) : Realization =
        let weights = Array.zeroCreate surfaces.Length
        plain (
            Vectors.init surfaces[0].OnScale.Length (fun i ->
                let mutable total = 0.0
                for k in 0 .. surfaces.Length - 1 do
                    total <- total + max 1e-300 (StandardNormal.below surfaces[k].OnScale[i])
                    weights[k] <- total
                let chosen = total * RandomStream.uniform random
                float (weights |> Array.findIndex (fun below -> below >= chosen)))
        )

    /// The source at the options' support, from at most so many sets of parameters.
    let source
        (isConditional: bool, mostTurns: int)
        (options: SimulationOptions)
        (model: Compound)
        : Sites * Grid option -> Result<RealizationSource, GeostatError> =
        let part (own: SimulationOptions) (k: int) =
            Realizations.atPoints (isConditional, mostTurns) { own with Seed = own.Seed + k * SeedStride } model.Fits[k]

        let atPoints (sites: Sites, grid: Grid option) =
            match model with
            | Compound.Single _ -> part options 0 (sites, grid)
            | Compound.Delta delta ->
                let mean, nugget =
                    Delta.meanAmount delta.Amount, delta.Amount.Kernel.Fields[0].Nugget.Variance
                let isCount = delta.Amount.Problem.Family |> Option.exists _.Support.IsCounts

                let product (_: RandomStream) (parts: Realization[]) =
                    let amounts =
                        if isCount && options.Target.IsSignal then
                            Array.map (mean nugget) parts[1].OnScale
                        else
                            parts[1].InUnits()
                    let values = Vectors.times (parts[0].InUnits()) amounts
                    if options.Target.IsSignal then
                        { plain values with OnScale = values |> Array.map (max 1e-300 >> log) }
                    else
                        plain values

                [ part options 0 (Delta.forPresence sites, grid); part options 1 (sites, grid) ]
                |> Require.each id
                |> Result.map (
                    joined
                        options.Seed
                        (ResponseScale.ofTransform (
                            if options.Target.IsSignal then Transform.Log else Transform.Identity
                        ))
                        product
                        options.Execution
                )
            | Compound.Classes fits ->
                Require.suitable
                    options.Block.IsNone
                    "A block has no one class."
                    "Simulate at points, or predict the classes' shares of the blocks."
                |> Result.bind (fun () ->
                    seq { 0 .. fits.Length - 1 }
                    |> Require.each (fun k -> part { options with Target = Target.Signal } k (sites, grid)))
                |> Result.map (joined options.Seed ResponseScale.identity drawClass options.Execution)

        fun (sites, grid) ->
            Frame.admitAfloat model.Fits[0].Problem.Frame sites
            |> Result.bind (fun () -> Realizations.overSupport options atPoints (sites, grid))
