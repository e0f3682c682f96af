namespace Geostat.Core

open System

/// Some sites on a torus, with room for one transform. It serves one thread.
[<NoEquality; NoComparison>]
type internal Convolution = { Plan: FourierPlan; Positions: int[]; Work: SplitComplex }

/// Products with a symmetric matrix whose elements depend only on the lag, by the Fourier transform.
[<RequireQualifiedAccess>]
module internal Convolution =
    let room (plan: FourierPlan) : SplitComplex =
        { Real = Array.zeroCreate plan.Count; Imaginary = Array.zeroCreate plan.Count }

    let create (plan: FourierPlan) (mesh: LatticeMesh) : Convolution =
        let cells = Torus.cells mesh.Sizes plan.Sizes
        {
            Plan = plan
            Positions = mesh.Cells |> Array.map (fun cell -> cells[cell])
            Work = room plan
        }

    /// The number of complex signals that hold the rows of a matrix, two in each.
    let pairs (rows: Matrix) : int = (rows.Rows + 1) / 2

    /// Writes the transform of a pair of rows to `work`.
    let forward (execution: Execution) (torus: Convolution) (rows: Matrix) (pair: int) (work: SplitComplex) : unit =
        for row, part in [| 2 * pair, work.Real; 2 * pair + 1, work.Imaginary |] do
            Array.Clear part
            if row < rows.Rows then
                Torus.scatter torus.Positions rows.Data (rows.Start row) part
        Fourier.forward execution torus.Plan work.Real work.Imaginary

    /// Undoes `forward`, and overwrites `work`.
    let back (execution: Execution) (torus: Convolution) (rows: Matrix) (pair: int) (work: SplitComplex) : unit =
        Fourier.inverse execution torus.Plan work.Real work.Imaginary
        for row, part in [| 2 * pair, work.Real; 2 * pair + 1, work.Imaginary |] do
            if row < rows.Rows then
                Torus.gatherInto torus.Positions part rows.Data (rows.Start row)

    /// Each row, over the sites of `source`, times the matrix that has this spectrum, at the sites of `target`.
    let between
        (execution: Execution)
        (source: Convolution)
        (target: Convolution)
        (spectrum: float[])
        (rows: Matrix)
        : Matrix =
        let products, work = Matrix(rows.Rows, target.Positions.Length), target.Work
        for pair in 0 .. pairs rows - 1 do
            forward execution source rows pair work
            Torus.multiply spectrum work.Real
            Torus.multiply spectrum work.Imaginary
            back execution target products pair work
        products

    /// Each row times the matrix that has this spectrum.
    let apply (execution: Execution) (torus: Convolution) (spectrum: float[]) (rows: Matrix) : Matrix =
        between execution torus torus spectrum rows

    /// The covariance of a field at every lag of a lattice, and its derivatives along `coordinates`, on a doubled torus.
    let covariances
        (execution: Execution)
        (mesh: LatticeMesh)
        (plan: FourierPlan)
        (field: Field)
        (coordinates: int)
        : float[][] =
        let tables = Array.init (1 + coordinates) (fun _ -> Array.zeroCreate plan.Count)
        Torus.wrap execution mesh (plan.Sizes, Torus.maxLagsOf mesh.Sizes, [||]) field tables
        tables

/// The observations of one group, on their own lattice.
[<NoEquality; NoComparison>]
type internal LatticePart = { Group: int; Sample: Sample; Lattice: Lattice }

[<RequireQualifiedAccess>]
module internal LatticePart =
    let all (problem: Problem) : Result<LatticePart[], GeostatError> =
        let part (group: int) (sites: Sites) (sample: Sample) =
            Lattice.recognize "Use the exact or vecchia engine, which take any sites." sites
            |> Result.map (fun lattice -> { Group = group; Sample = sample; Lattice = lattice })
        if problem.Layout.Fields.Length = 1 then
            part 0 problem.Survey.Sites problem.Sample |> Result.map Array.singleton
        else
            Array.indexed problem.Groups
            |> Require.each (fun (group, members) ->
                part group (Sites.select members problem.Survey.Sites) (Sample.select members problem.Sample))

    /// The same lattices, for a problem with other values at the same sites.
    let withValues (problem: Problem) (parts: LatticePart[]) : LatticePart[] =
        if parts.Length = 1 then
            [| { parts[0] with Sample = problem.Sample } |]
        else
            (parts, problem.Groups)
            ||> Array.map2 (fun part members -> { part with Sample = Sample.select members problem.Sample })

    /// The sum over the parts, which are independent. Each is given its own field and the number of coordinates.
    let evaluator
        (setUp: LatticePart -> (Field * int -> Detail -> Result<Summary, GeostatError>))
        (parts: LatticePart[])
        : Evaluator =
        let ready = parts |> Array.map (fun part -> part.Group, setUp part)
        fun kernel detail ->
            let kernel = if detail = Detail.Value then Kernel.valuesOnly kernel else kernel
            ready
            |> Seq.map (fun (group, summarize) -> summarize (kernel.Fields[group], kernel.Coordinates) detail)
            |> Summary.total
