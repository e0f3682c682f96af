namespace Geostat.Core

/// <summary>
/// Distances that go around land or faults. Give the shore to the sites of a survey, and its targets follow. Rings are in
/// the sites' coordinates, must not cross, and should have no more than a few thousand corners in all. The model must be
/// isotropic.
/// </summary>
/// <example><code>
/// let island = [ [ 40.5, 40.5; 49.5, 40.5; 49.5, 49.5; 40.5, 49.5 ] ]
/// let afloat = Sites.ofXY [ 10.0; 60.0 ] [ 45.0; 45.0 ] |> Shores.around 0.0 island |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Shores =
    /// The work grows as the square of the corners.
    [<Literal>]
    let private MostCorners = 20_000

    let internal create
        (isInside: bool)
        (precision: float)
        (rings: (float * float)[][])
        (sites: Sites)
        : Result<Shore, GeostatError> =
        let tidy =
            rings
            |> Array.map (fun ring ->
                ring
                |> Array.indexed
                |> Array.filter (fun (i, corner) -> corner <> ring[(i + 1) % ring.Length])
                |> Array.map snd)
            |> Array.filter (fun ring -> ring.Length >= 3)
        let corners = Array.concat tidy

        result {
            do! Sites.check sites
            do!
                Require.suitable
                    (sites.Dimension = 2)
                    $"A shore is flat, and the sites have {sites.Dimension} coordinates."
                    "Give them two."
            do!
                Require.parameter
                    (precision >= 0.0 && precision < infinity)
                    "The precision of the shore"
                    precision
                    "it must be zero or more"
            do!
                Require.suitable
                    (corners.Length >= 3
                     && corners.Length <= MostCorners
                     && corners |> Array.forall (fun (x, y) -> System.Double.IsFinite(x + y)))
                    $"The shore has {Text.count (int64 corners.Length)} corners. It needs from 3 to 20,000, and all must be finite."
                    "Simplify a detailed shore."
            let frame = Frame.ofSites sites
            let flatten (axes: float[][]) =
                let plane =
                    Frame.straight frame (Sites.ofColumns sites.AxisNames axes sites.IsLonLat [||])
                Array.zip plane[0] plane[1]
            return Shore(tidy, isInside, precision, flatten, sites.Axes)
        }

    let internal attach (shore: Shore) (sites: Sites) : Sites = { sites with Shore = Some shore }

    let private ofRings
        (isInside: bool)
        (precision: float)
        (rings: seq<#seq<float * float>>)
        (sites: Sites)
        : Result<Sites, GeostatError> =
        create isInside precision [| for ring in rings -> Array.ofSeq ring |] sites
        |> Result.map (fun shore -> attach shore sites)

    /// The sites with distances that stay inside some rings, of which one within another is an island. A site on land is
    /// moved into the water if it is within `precision` of it, which for degrees is in km, and is otherwise refused.
    let within (precision: float) (rings: seq<#seq<float * float>>) (sites: Sites) : Result<Sites, GeostatError> =
        ofRings true precision rings sites

    /// The same with distances that go around the rings.
    let around (precision: float) (rings: seq<#seq<float * float>>) (sites: Sites) : Result<Sites, GeostatError> =
        ofRings false precision rings sites
