/// Merges neighbouring pieces of a polygon whose covariates are alike, so that a fine raster adds few points to krige.
///
/// A merged piece has the weighted mean of each coordinate and covariate, which keeps the mean of a linear trend exact.
/// Categories are never mixed. Any other term changes so little within a piece that its error is of the second order.
[<RequireQualifiedAccess>]
module internal Geostat.Core.PieceMerging

/// Within a merged piece, a covariate or a term should span at most this share of its range in the data.
[<Literal>]
let private Tolerance = 0.0625

[<Literal>]
let private MostSteps = 16

/// How far a quantity may vary within a merged piece, given its values in the data. For a category it is zero.
let width (observed: float[]) : float =
    Tolerance * (Array.max observed - Array.min observed)

let private split (values: float[], width: float) (rows: int[]) : int[][] =
    let least = rows |> Array.fold (fun least row -> min least values[row]) infinity
    rows
    |> Array.groupBy (fun row -> if width > 0.0 then floor ((values[row] - least) / width) else values[row])
    |> Array.map snd

/// The positions in `kept` of the pieces that go together: those in one cell of the mesh whose quantities are within
/// their widths. While that leaves more than `most` groups, the widths are doubled, twice, and then the cells are.
let groups (most: int) (mesh: PolygonMesh) (kept: int[]) (quantities: (float[] * float)[]) : int[][] =
    let atStep (step: int) =
        let cellOf (row: int) =
            let centre = mesh.Pieces[kept[row]].Centroid
            let index (offset: float) (side: float) =
                int64 (floor (offset / side)) >>> max 0 (step - 2)
            // A prime above 2³² makes one key of the column and the row.
            index (centre.X - mesh.MeshOrigin.X) mesh.MergingCell.X * 4294967311L
            + index (centre.Y - mesh.MeshOrigin.Y) mesh.MergingCell.Y
        (Array.init kept.Length id |> Array.groupBy cellOf |> Array.map snd, quantities)
        ||> Array.fold (fun found (values, width) ->
            Array.collect (split (values, width * float (1 <<< min step 2))) found)
    Seq.init MostSteps atStep
    |> Seq.tryFind (fun found -> found.Length <= most)
    |> Option.defaultWith (fun () -> atStep MostSteps)

let totals (groups: int[][]) (weights: float[]) : float[] =
    groups |> Array.map (Array.sumBy (Array.get weights))

/// The weighted mean of each group. Equal values, such as the code of a category, stay exactly as they are.
let means (groups: int[][]) (weights: float[]) (values: float[]) : float[] =
    (groups, totals groups weights)
    ||> Array.map2 (fun rows total ->
        let first = values[rows[0]]
        first + (rows |> Array.sumBy (fun row -> weights[row] * (values[row] - first))) / total)
