/// The spectral likelihood of a lattice, −½ Σ [log f + I/f] over all Fourier frequencies (Mardia and Marshall 1984,
/// section 6; Guyon 1982; Sykulski et al. 2019). With missing cells the sum is scaled to the number of sites.
[<RequireQualifiedAccess>]
module internal Geostat.Core.Spectral

open System

/// The frequencies that are summed at a time.
[<Literal>]
let private Chunk = 4096

/// With fewer cells than this, waking a thread costs more than it saves.
[<Literal>]
let private LeastSharedCells = 10_000

let check (form: SpectralForm) (part: LatticePart) : Result<unit, GeostatError> =
    let mesh = part.Lattice.Mesh
    // The spectra, the transforms of the data, and the doubled torus of the standard errors.
    let arrays = 30 + 2 * part.Sample.Data.Rows + 8 * pown 2 part.Lattice.Sizes.Length
    result {
        do!
            if form.IsDebiased then
                Ok()
            else
                Lattice.requireFull "This spectral form" "Use the debiased form, which allows them." part.Lattice
        return! Require.memory "The spectral engine" arrays (float mesh.Count) "Use the vecchia engine."
    }

/// Sums over some frequencies, with d₀ = 1 and dᵢ = fᵢ/f.
[<NoEquality; NoComparison>]
type private Sums =
    {
        Logarithms: float
        Least: float
        /// Σ dᵢ·dⱼ
        Derivatives: Matrix
        /// Σ dᵢ·Zₐ·Zᵦ/f, for each i.
        Products: Matrix[]
    }

let private add (a: Sums) (b: Sums) : Sums =
    {
        Logarithms = a.Logarithms + b.Logarithms
        Least = min a.Least b.Least
        Derivatives = Matrix.add a.Derivatives b.Derivatives
        Products = Array.map2 Matrix.add a.Products b.Products
    }

/// target ← a·b·c, from `first` on in a and b.
let private multiplyThree (a: float[]) (b: float[]) (first: int) (c: float[]) (target: float[]) : unit =
    Jit.optimizeNow ()
    for i in 0 .. target.Length - 1 do
        target[i] <- a[first + i] * b[first + i] * c[i]

/// Sums as many frequencies as the arrays of `room` are long. There are three more of those than of spectra.
let private sumFrom
    (data: Periodogram)
    (trend: SpectralTrend)
    (spectra: float[][])
    (room: float[][])
    (first: int)
    : Sums =
    Jit.optimizeNow ()
    let f, ordinates, q = spectra[0], data.Ordinates, data.Hartley.Length
    let count, inverse, ratios, terms, relative =
        room[0].Length, room[0], room[1], room[2], room[3..]
    let mutable logarithms = 0.0
    let mutable least = infinity
    for i in 0 .. count - 1 do
        inverse[i] <- 1.0 / f[first + i]
        ratios[i] <- ordinates[first + i] * inverse[i]
        logarithms <- logarithms + log f[first + i]
        least <- Math.Min(least, f[first + i])
    for k in 0 .. relative.Length - 1 do
        Array.Copy(spectra[k], first, relative[k], 0, count)
        Torus.multiply inverse relative[k]
    let products = relative |> Array.map (fun _ -> Matrix(q, q))
    let record (a: int) (b: int) (values: float[]) =
        for k in 0 .. relative.Length - 1 do
            products[k][a, b] <- Vectors.inner relative[k] values
            products[k][b, a] <- products[k][a, b]
    record (q - 1) (q - 1) ratios
    // With no products between the trend and the residuals, the least-squares trend stays as it is.
    for a in 0 .. (if trend.IsFrequency then q - 1 else q - 2) do
        for b in 0 .. min a (q - 2) do
            multiplyThree data.Hartley[a] data.Hartley[b] first inverse terms
            record a b terms
    {
        Logarithms = logarithms
        Least = least
        Derivatives = Matrix.init relative.Length relative.Length (fun i j -> Vectors.inner relative[i] relative[j])
        Products = products
    }

let private sumAll (execution: Execution) (data: Periodogram) (trend: SpectralTrend) (spectra: float[][]) : Sums =
    let cells = data.Mesh.Count
    let parts = Array.zeroCreate ((cells + Chunk - 1) / Chunk)
    let room (length: int) =
        Array.init (spectra.Length + 3) (fun _ -> Array.zeroCreate length)
    Workers.forEachWith execution parts.Length (fun () -> room (min Chunk cells)) (fun usual item ->
        let left = cells - item * Chunk
        parts[item] <- sumFrom data trend spectra (if left < usual[0].Length then room left else usual) (item * Chunk))
    Array.reduce add parts

let private forSize (execution: Execution) (part: LatticePart) : Execution =
    if part.Lattice.Mesh.Count < LeastSharedCells then
        Execution.serial execution
    else
        execution

let private setUp
    (execution: Execution)
    (form: SpectralForm, trend: SpectralTrend)
    (part: LatticePart)
    : Field * int -> Detail -> Result<Summary, GeostatError> =
    let execution = forSize execution part
    let data, buffers = Periodogram.create execution form part, ResizeArray<float[]>()
    let cells, q, row = data.Mesh.Count, data.Hartley.Length, part.Sample.Points.Row 0
    let share = float part.Sample.Points.Count / float cells
    let derivatives (field: Field) (detail: Detail) (spectra: float[][]) (sums: Sums) : Derivatives =
        let k = spectra.Length - 1
        {
            LogDeterminant = Array.init k (fun i -> share * sums.Derivatives[0, i + 1])
            Cross = sums.Products[1..] |> Array.map (fun product -> Matrix.init q q (fun a b -> -product[a, b]))
            Traces = Some(Matrix.init k k (fun i j -> share * sums.Derivatives[i + 1, j + 1]))
            Products = None
            Variability =
                if detail.IsExpected then
                    Some(Sandwich.scoreVariance execution data field spectra)
                else
                    None
        }
    fun (field, coordinates) detail ->
        while buffers.Count <= coordinates do
            buffers.Add(Array.zeroCreate cells)
        let spectra, sill =
            Array.init (1 + coordinates) (fun k -> buffers[k]), field.Sill + field.Nugget.Variance
        result {
            do! Periodogram.spectra execution data field spectra
            let sums = sumAll execution data trend spectra
            do! Require.that (sums.Least > 1e-14 * sill) (fun () -> GeostatError.NotPositiveDefinite row)
            do!
                Require.suitable
                    (sums.Products[0][q - 1, q - 1] >= 0.0)
                    "The negative ordinates of Guyon's periodogram outweigh the others, so this model has no likelihood."
                    "Use the debiased spectral form."
            return
                {
                    Count = part.Sample.Points.Count
                    LogDeterminant = share * sums.Logarithms
                    Cross = sums.Products[0]
                    Pull = None
                    SmallestPivot = sums.Least / sill, row
                    Derivatives = if detail.IsValue then None else Some(derivatives field detail spectra sums)
                }
        }

let evaluator (execution: Execution) (form: SpectralForm) (trend: SpectralTrend) (parts: LatticePart[]) : Evaluator =
    LatticePart.evaluator (setUp execution (form, trend)) parts

/// The covariance of the coefficients of the orthonormal trend, as this engine estimates them, under a model.
let trendCovariance
    (execution: Execution)
    (form: SpectralForm, trend: SpectralTrend)
    (problem: Problem)
    (kernel: Kernel)
    : Result<Matrix, GeostatError> =
    let moments (part: LatticePart) =
        let execution, field =
            forSize execution part, (Kernel.valuesOnly kernel).Fields[part.Group]
        if trend.IsFrequency then
            let spectrum = Array.zeroCreate part.Lattice.Mesh.Count
            Periodogram.spectra execution (Periodogram.create execution form part) field [| spectrum |]
            |> Result.map (fun () -> Sandwich.trendMoments execution part field (Some spectrum))
        else
            Ok(Sandwich.trendMoments execution part field None)
    result {
        let! parts = LatticePart.all problem |> Result.bind (Require.each moments)
        match Symmetric.inverse (parts |> Array.map fst |> Array.reduce Matrix.add) with
        | Some inverse -> return Symmetric.sandwich inverse (parts |> Array.map snd |> Array.reduce Matrix.add)
        | None -> return! Error(GeostatError.NotPositiveDefinite(problem.Points.Row 0))
    }
