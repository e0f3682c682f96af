/// Choosing sites for the expected information on the covariance parameters (Mardia and Marshall 1984, section 5). What a
/// measurement adds to it is that of its distribution given its nearest earlier ones.
[<RequireQualifiedAccess>]
module internal Geostat.Core.ParameterSites

[<Literal>]
let private Neighbours = 12

/// A larger survey is represented by this many of its observations.
[<Literal>]
let private MostMeasured = 3000

/// The step of the differences, in a parameter's own size.
[<Literal>]
let private Step = 1e-5

/// The kernel at the values, and with each parameter moved. If none was estimated, the variances and ranges are meant.
let private kernels (prospect: Prospect) : Kernel[] =
    let slots, values = prospect.Parameters.Slots, prospect.At
    let among (test: Slot -> bool) =
        Array.init slots.Length id
        |> Array.filter (fun i -> test slots[i] && not slots[i].Label.IsMinor && not slots[i].Role.IsOfResponse)
    let largest =
        among _.Role.IsLinear |> Array.fold (fun most i -> max most values[i]) 0.0

    let sizeOf (i: int) =
        match slots[i].Role with
        | Role.Angle -> 30.0
        | Role.Coefficient _ -> 1.0
        | role when role.IsLinear -> max values[i] (0.05 * largest)
        // Downwards, since many may lie on an upper bound.
        | _ -> -(max 1e-3 (abs values[i]))

    match among _.IsFree with
    | [||] -> among (fun slot -> slot.Role.IsLinear || slot.Role.IsRange)
    | free -> free
    |> Array.map (fun i -> Array.updateAt i (values[i] + Step * sizeOf i) values)
    |> Array.append [| values |]
    |> Array.map prospect.KernelAt

/// With x = (−weights, 1), v = x′Vx and aᵢ = Vᵢx, it is (x′aᵢ)(x′aⱼ)/(2v²) + aᵢ′V⁻¹aⱼ/v, the last over the neighbours.
let private added (kernels: Kernel[]) (points: Points, known: float[]) (neighbours: int[]) (site: int) : Matrix =
    let members, m, count =
        Array.append neighbours [| site |], neighbours.Length, kernels.Length - 1
    let own = Points.select members points

    let matrices =
        kernels
        |> Array.map (fun kernel ->
            let matrix = Assembly.between Execution.single kernel own own
            for i in 0..m do
                matrix[i, i] <- (1.0 + 1e-8) * matrix[i, i] + Noise.ofMeasurement kernel own i + known[members[i]]
            matrix)

    match
        if m = 0 then
            Some(Matrix(0, 0))
        else
            Symmetric.factor (Symmetric.select [| 0 .. m - 1 |] matrices[0])
    with
    | None -> Matrix(count, count)
    | Some lower ->
        let solve (b: float[]) =
            if m = 0 then [||] else Symmetric.solveFactored lower (Array.take m b)
        let x = Array.append (solve (Matrix.row m matrices[0]) |> Array.map (~-)) [| 1.0 |]
        let plain = Matrix.apply matrices[0] x
        let changes =
            matrices[1..]
            |> Array.map (fun moved ->
                Vectors.plus -1.0 plain (Matrix.apply moved x) |> Array.map (fun gap -> gap / Step))
        let v, solved, slopes =
            max 1e-300 (Vectors.inner x plain), Array.map solve changes, changes |> Array.map (Vectors.inner x)
        Matrix.init count count (fun i j ->
            0.5 * slopes[i] * slopes[j] / (v * v) + Vectors.dot changes[i] 0 solved[j] 0 m / v)

let private logDeterminant (information: Matrix) : float =
    Symmetric.factor information |> Option.fold (fun _ -> Cholesky.logDeterminant) -infinity

/// So many of some candidates, and the log-determinant of the information before them and after each. It starts from one
/// unit for each parameter, in its own size. `known` is the noise that a family adds at each candidate.
let choose
    (execution: Execution)
    (count: int)
    (prospect: Prospect)
    (candidates: Points, known: float[])
    : int[] * float[] =
    let moved = kernels prospect
    let measured =
        prospect.Measured
        |> Option.map (fun all -> Points.select (Basis.evenRows MostMeasured all.Count) all)
    let first = measured |> Option.fold (fun _ own -> own.Count) 0
    let points = Option.foldBack Points.append measured candidates
    let all = points, Array.append (Array.zeroCreate first) known

    let distance (a: int) (b: int) =
        if points.Group a = points.Group b then
            points.Axes |> Array.sumBy (fun axis -> pown (axis[a] - axis[b]) 2)
        else
            infinity

    let nearest (site: int) (among: int[]) =
        let sorted = Array.copy among
        System.Array.Sort(Array.map (distance site) among, sorted)
        Array.truncate Neighbours sorted

    let neighbours =
        Workers.init execution points.Count (fun site -> nearest site [| 0 .. min site first - 1 |])
    let gains =
        Workers.init execution points.Count (fun site -> added moved all neighbours[site] site)
    let unit =
        Matrix.init (moved.Length - 1) (moved.Length - 1) (fun i j -> if i = j then 1.0 else 0.0)
    let start = Array.take first gains |> Array.fold Matrix.add unit

    let step (_: int, information: Matrix, free: int[]) (_: int) =
        let best =
            free |> Array.maxBy (fun site -> logDeterminant (Matrix.add information gains[site]))
        let rest = free |> Array.filter ((<>) best)
        Workers.forEach execution rest.Length (fun k ->
            let site = rest[k]
            if
                neighbours[site].Length < Neighbours
                || distance site best < distance site (Array.last neighbours[site])
            then
                neighbours[site] <- nearest site (Array.append neighbours[site] [| best |])
                gains[site] <- added moved all neighbours[site] site)
        best, Matrix.add information gains[best], rest

    let steps =
        Array.scan step (0, start, [| first .. points.Count - 1 |]) [| 1..count |]
    steps[1..] |> Array.map (fun (site, _, _) -> site - first),
    steps |> Array.map (fun (_, information, _) -> logDeterminant information)
