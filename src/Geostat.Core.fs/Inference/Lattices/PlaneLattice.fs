namespace Geostat.Core

open System

/// A survey on a lattice in the plane, with its trend fitted by least squares: what the tests of isotropy start from.
[<NoEquality; NoComparison>]
type internal PlaneLattice =
    {
        Lattice: Lattice
        Design: Design
        /// The spacings along x and y, with the shorter as the unit.
        Units: float[]
    }

    member this.Mesh: LatticeMesh = this.Lattice.Mesh
    /// Whether the cells are square.
    member this.IsSquare: bool = this.Units[0] = this.Units[1]

[<RequireQualifiedAccess>]
module internal PlaneLattice =
    [<Literal>]
    let AnyDesign = "The likelihood-ratio test of isotropy takes any sites."

    /// A ratio of spacings this near a whole number differs from it by the rounding of the coordinates.
    let private whole (ratio: float) : float =
        if abs (ratio - Math.Round ratio) < 0.002 * ratio then Math.Round ratio else ratio

    let create (trend: Trend) (survey: Survey) : Result<PlaneLattice, GeostatError> =
        result {
            let! lattice = Lattice.recognize AnyDesign survey.Sites
            do!
                Require.suitable
                    (survey.Sites.Dimension = 2 && Array.min lattice.Sizes >= 3)
                    "This method needs a lattice in the plane, with at least 3 cells each way."
                    AnyDesign
            do! Survey.allows Feature.LatticeMethod survey
            let! design = Design.create trend survey
            do!
                Require.that (survey.Count >= design.Rank + 4) (fun () ->
                    GeostatError.TooFewObservations(survey.Count, design.Rank + 4))
            let residuals, size =
                design.Residuals, Vectors.inner survey.Response survey.Response
            do! Require.suitable (size < 1e140) "The values are too large." "Check for a no-data code among them."
            do!
                Require.suitable
                    (Vectors.inner residuals residuals > max (1e-26 * size) 1e-140)
                    "The values are constant, or follow the trend exactly, so there is no variation to compare."
                    "Check that the right column was chosen, and that it is not also in the trend."
            let units =
                lattice.Spacings |> Array.map (fun step -> whole (step / Array.min lattice.Spacings))
            return { Lattice = lattice; Design = design; Units = units }
        }
