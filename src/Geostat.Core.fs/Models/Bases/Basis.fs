namespace Geostat.Core

/// Some functions of the sites that the data have fixed, by their knots or their centres. They continue to any others.
[<NoEquality; NoComparison>]
type internal Basis =
    {
        Count: int
        /// A column for each function.
        At: Sites -> Result<float[][], GeostatError>
    }

[<RequireQualifiedAccess>]
module internal Basis =
    /// This many rows place knots and centres as well as any more would.
    [<Literal>]
    let private MostRows = 5000

    let empty: Basis = { Count = 0; At = fun _ -> Ok [||] }

    /// The positions of at most `most` among `count` rows, evenly spaced.
    let evenRows (most: int) (count: int) : int[] =
        let taken = min most count
        Array.init taken (fun k -> int (int64 k * int64 count / int64 taken))

    /// The rows of a column that a basis is fixed by.
    let sampled (values: float[]) : float[] =
        if values.Length <= MostRows then
            values
        else
            Vectors.pick (evenRows MostRows values.Length) values

    /// The mean and the standard deviation.
    let moments (values: float[]) : float * float =
        let mean = Array.sum values / float values.Length
        mean, sqrt (Vectors.sum values.Length (fun i -> pown (values[i] - mean) 2) / float values.Length)

    /// The root of the mean square, or 1 if that is zero.
    let size (values: float[]) : float =
        match sqrt (Vectors.inner values values / float values.Length) with
        | 0.0 -> 1.0
        | found -> found

    /// Functions of one covariate.
    let ofCovariate (name: string) (count: int) (columns: float[] -> float[][]) : Basis =
        { Count = count; At = Sites.covariate name >> Result.map columns }

    /// Some functions, each less its mean at the data. Together they then have this mean square there.
    let standardized (square: float) (data: 'T) (columns: 'T -> float[][]) : 'T -> float[][] =
        let fixedBy =
            lazy
                (let means, spreads = columns data |> Array.map moments |> Array.unzip
                 means, sqrt (square / max 1e-300 (Vectors.inner spreads spreads)))
        fun input ->
            let means, scale = fixedBy.Value
            (columns input, means)
            ||> Array.map2 (fun column mean -> Vectors.init column.Length (fun i -> scale * (column[i] - mean)))

    /// The columns of some bases side by side.
    let at (bases: Basis[]) (sites: Sites) : Result<float[][], GeostatError> =
        bases |> Require.each (fun basis -> basis.At sites) |> Result.map Array.concat
