namespace Geostat.Core

/// A term of a product-sum that has one value at each station, or one in each round. Any number of observations share
/// that value, so no few neighbours can stand in for the rest. It is a random effect whose levels are correlated.
[<NoEquality; NoComparison>]
type internal SharedTerm =
    {
        /// `SpaceVariance` or `TimeVariance`.
        Variance: Quantity
        /// A point at each level.
        Points: Points
        /// The level of each observation.
        Levels: int[]
    }

[<RequireQualifiedAccess>]
module internal SharedTerms =
    /// The levels share a dense matrix, whose cost grows as the cube of their number.
    [<Literal>]
    let private MostLevels = 1500

    /// With fewer observations at a level, one neighbourhood holds most of them.
    [<Literal>]
    let private LeastShared = 8

    /// Woodbury's identity needs the approximation's factor and its derivatives in memory: some 3 kB an observation.
    [<Literal>]
    let private MostObservations = 1_000_000

    /// The terms of a layout that are better taken apart, at some points.
    let find (layout: ParameterLayout) (points: Points) : SharedTerm[] =
        let has (quantity: Quantity) =
            layout.Slopes.Length = 0
            && layout.Surfaces |> Array.forall (_.Others >> Array.isEmpty)
            && layout.Surfaces
               |> Array.exists (fun surface ->
                   surface.AllSlots
                   |> Array.exists (fun i ->
                       layout.Slots[i].Label.Quantity = quantity && layout.Slots[i].Setting <> Fixed 0.0))
        let term (quantity: Quantity, columns: float[][]) =
            if has quantity && points.Count <= MostObservations then
                let firsts, levels =
                    Repeats.kinds (
                        Array.append
                            columns
                            [|
                                Array.init points.Count (points.Group >> float)
                                Array.init points.Count (points.Response >> float)
                            |]
                    )
                if firsts.Length <= min MostLevels (points.Count / LeastShared) then
                    Some
                        {
                            Variance = quantity
                            Points = Points.select firsts { Points.bare points with Groups = points.Groups }
                            Levels = levels
                        }
                else
                    None
            else
                None
        Array.choose term [| Quantity.SpaceVariance, points.Axes; Quantity.TimeVariance, [| points.Times |] |]

    /// The same for the observations of some groups, one group after another.
    let ofGroups (layout: ParameterLayout) (groups: Conditioning[]) : SharedTerm[] =
        if layout.Form = Some SpaceTime.ProductSum then
            find layout (groups |> Array.map _.Sample.Points |> Points.concat)
        else
            [||]

    let private keeping (isKept: Quantity -> bool) (field: Field) : Field =
        Field.withTerms (field.Terms |> Array.filter (_.Source >> isKept)) field

    /// The covariance of one term alone.
    let kernelOf (kernel: Kernel) (term: SharedTerm) : Kernel =
        { kernel with Effects = [||] }
        |> Kernel.mapFields (keeping ((=) term.Variance) >> Field.withoutNugget)

    /// The covariance without some terms.
    let remainder (terms: SharedTerm[]) (kernel: Kernel) : Kernel =
        if terms.Length = 0 then
            kernel
        else
            kernel
            |> Kernel.mapFields (keeping (fun source -> terms |> Array.forall (fun term -> term.Variance <> source)))
