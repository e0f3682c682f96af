namespace Geostat.Core

/// A term of a product-sum that has one value at each station, or one in each round. Any number of observations share
/// that value, so no few neighbours can stand in for the rest. It is a random effect whose levels are correlated.
[<NoEquality; NoComparison>]
type internal SharedTerm =
    {
        /// Whether it is the term of `spaceVariance`, or else that of `timeVariance`.
        IsOfStations: bool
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
            layout.Surfaces
            |> Array.exists (fun surface ->
                surface.Slots.TryFind quantity |> Option.exists (fun i -> layout.Slots[i].Setting <> Fixed 0.0))
        let term (quantity: Quantity, columns: float[][]) =
            if has quantity && points.Count <= MostObservations then
                let firsts, levels =
                    Repeats.kinds (Array.append columns [| Array.init points.Count (points.Group >> float) |])
                if firsts.Length <= min MostLevels (points.Count / LeastShared) then
                    Some
                        {
                            IsOfStations = quantity.IsSpaceVariance
                            Points = { Points.select firsts points with Levels = [||]; KnownVariances = [||] }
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
            let parts = groups |> Array.map _.Sample.Points
            find
                layout
                { Points.ofAxes (parts |> Array.map _.Axes |> Array.transpose |> Array.map Array.concat) with
                    Times = parts |> Array.collect _.Times
                    Groups = parts |> Array.collect _.Groups
                }
        else
            [||]

    /// A field with each of the three variances of its product-sums times 0 or 1. The rest goes with the product.
    let private weighted (product: float, stations: float, rounds: float) (field: Field) : Field =
        let weigh (numbers: TimeNumbers) =
            { numbers with
                SpaceVariance = stations * numbers.SpaceVariance
                TimeVariance = rounds * numbers.TimeVariance
            }
        let isKept (change: SurfaceDerivative) =
            (product > 0.0 || change.Scale = 0.0) && weigh change.InTime = change.InTime
        let surfaces =
            field.Surfaces
            |> Array.choose (fun surface ->
                match surface.Extension with
                | Extension.InTime(SpaceTime.ProductSum, overTime, numbers) ->
                    Some
                        { surface with
                            Scale = product * surface.Scale
                            Extension = Extension.InTime(SpaceTime.ProductSum, overTime, weigh numbers)
                            Derivatives = Array.filter isKept surface.Derivatives
                        }
                | _ -> if product > 0.0 then Some surface else None)
        { field with
            Surfaces = surfaces
            Nugget =
                if product > 0.0 then
                    field.Nugget
                else
                    { Variance = 0.0; Coordinate = -1; Derivative = 0.0 }
            Sill = Array.sumBy Kernel.sillOf surfaces
            Coordinates = Kernel.coordinatesOf surfaces
        }

    /// The covariance of one term alone.
    let kernelOf (kernel: Kernel) (term: SharedTerm) : Kernel =
        let weights = if term.IsOfStations then 0.0, 1.0, 0.0 else 0.0, 0.0, 1.0
        { kernel with Fields = Array.map (weighted weights) kernel.Fields; Effects = [||] }

    /// The covariance without some terms.
    let remainder (terms: SharedTerm[]) (kernel: Kernel) : Kernel =
        let left (isOfStations: bool) =
            if terms |> Array.exists (fun term -> term.IsOfStations = isOfStations) then 0.0 else 1.0
        if terms.Length = 0 then
            kernel
        else
            { kernel with Fields = Array.map (weighted (1.0, left true, left false)) kernel.Fields }
