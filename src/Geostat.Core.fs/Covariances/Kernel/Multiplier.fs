namespace Geostat.Core

open System.Runtime.CompilerServices

/// Something that is worked out once for each set of points that has bases, and kept as long as that set is.
[<Sealed>]
type internal PerPoints<'T when 'T: not struct and 'T: not null>(make: float[][] -> 'T) =
    let kept = ConditionalWeakTable<float[][], 'T>()
    let create = ConditionalWeakTable<float[][], 'T>.CreateValueCallback make

    member _.At(points: Points) : 'T = kept.GetValue(points.Bases, create)

/// exp(Σ θⱼbⱼ) at each point, for some columns bⱼ of `Points.Bases` and their slopes θⱼ.
[<Sealed>]
type internal Multiplier(slopes: (int * DualNumber)[]) =
    let values =
        PerPoints(fun bases ->
            let total = Array.zeroCreate bases[0].Length
            for column, slope in slopes do
                Vectors.addScaled slope.Value bases[column] 0 total 0 total.Length
            Array.map exp total)

    member _.Slopes: (int * DualNumber)[] = slopes
    member _.At(points: Points) : float[] = values.At points

/// A nugget that is a level times a multiplier.
[<Sealed>]
type internal VaryingNugget(level: DualNumber, multiplier: Multiplier) =
    let coordinates =
        Array.append level.Coordinates (multiplier.Slopes |> Array.collect (snd >> _.Coordinates))
        |> Array.distinct

    let relative =
        PerPoints(fun bases ->
            coordinates
            |> Array.map (fun k ->
                let change = Array.create bases[0].Length (level.Along k)
                for column, slope in multiplier.Slopes do
                    if slope.Along k <> 0.0 then
                        Vectors.addScaled (level.Value * slope.Along k) bases[column] 0 change 0 change.Length
                change))

    member _.Multiplier: Multiplier = multiplier
    member _.Coordinates: int[] = coordinates

    /// Along each of those, the derivative of the nugget at each point over the multiplier there.
    member _.RelativeChanges(points: Points) : float[][] = relative.At points
