namespace Geostat.Core

/// The asymptotic covariance of the estimates.
[<NoEquality; NoComparison>]
type internal Uncertainty =
    {
        /// The slots that have a standard error: those that are free, off their bounds, determined by the data and not minor.
        Slots: int[]
        /// Their covariance, in their own units.
        Covariance: Matrix
    }

[<RequireQualifiedAccess>]
module internal Uncertainty =
    let isAtBound (parameterization: Parameterization) (coordinates: float[]) (k: int) : bool =
        coordinates[k] <= parameterization.Lower[k] || coordinates[k] >= parameterization.Upper[k]

    /// Splits coordinates into those that the information determines, and groups of those that it cannot separate.
    /// A coordinate that adds nothing to those before it forms a group with the ones that explain it.
    let separate (information: Matrix) (candidates: int[]) : int[] * int[] list =
        let scaled =
            Matrix.init information.Rows information.Rows (fun i j ->
                information[i, j] / sqrt (information[i, i] * information[j, j]))
        let consider (kept: int[], groups: int[] list) (k: int) =
            let links = kept |> Array.map (fun j -> scaled[k, j])
            match Symmetric.factor (Symmetric.select kept scaled) with
            | Some lower when information[k, k] > 1e-10 ->
                let weights = Symmetric.solveFactored lower links
                if 1.0 - Vectors.inner weights links > 1e-9 then
                    Array.append kept [| k |], groups
                else
                    let explaining =
                        Array.zip kept weights |> Array.filter (fun (_, w) -> abs w > 0.01) |> Array.map fst
                    kept, Array.append explaining [| k |] :: groups
            | _ -> kept, [| k |] :: groups
        let isClear (lower: Matrix) =
            candidates
            |> Array.indexed
            |> Array.forall (fun (i, k) -> information[k, k] > 1e-10 && lower[i, i] * lower[i, i] > 1e-9)

        if Symmetric.factor (Symmetric.select candidates scaled) |> Option.exists isClear then
            candidates, []
        else
            Array.fold consider ([||], []) candidates

    /// The inverse of the information on the coordinates that it determines: those coordinates, the inverse, and the
    /// groups that cannot be separated. If rounding still defeats the inverse, all are one such group.
    let invert (information: Matrix) (candidates: int[]) : int[] * Matrix * int[] list =
        let kept, groups = separate information candidates
        match Symmetric.inverse (Symmetric.select kept information) with
        | Some inverse -> kept, inverse, groups
        | None -> [||], Matrix(0, 0), kept :: groups

    /// The derivatives of some slots along some coordinates.
    let private jacobian (problem: Problem) (at: float[]) (slots: int[]) (coordinates: int[]) : Matrix =
        let straddles =
            coordinates |> Array.map (Parameterization.perturb problem.Parameterization at)
        Matrix.init slots.Length coordinates.Length (fun row column ->
            let change =
                (snd straddles[column]).[slots[row]] - (fst straddles[column]).[slots[row]]
            let wrapped =
                if problem.Layout.Slots[slots[row]].Role.IsAngle then
                    System.Math.IEEERemainder(change, 180.0)
                else
                    change
            wrapped / (2.0 * Parameterization.Step))

    /// By the delta method from the working parameterization. Also gives the groups of coordinates that cannot be separated.
    /// `variability` is the variance of the score, where that is not the information.
    let ofInformation
        (problem: Problem)
        (at: float[])
        (information: Matrix)
        (variability: Matrix option)
        : Uncertainty * int[] list =
        let parameterization = problem.Parameterization
        let kept, inverse, groups =
            Array.init at.Length id |> Array.filter (isAtBound parameterization at >> not) |> invert information
        let covariance =
            match variability with
            | Some variance -> Symmetric.sandwich inverse (Symmetric.select kept variance)
            | None -> inverse
        let values, lost = parameterization.Values at, Array.concat groups
        // A circle has no direction.
        let isRound (slot: int) =
            problem.Layout.Surfaces
            |> Array.exists (fun s ->
                s.Slots.TryFind Quantity.Azimuth = Some slot
                && s.Slots.TryFind Quantity.Ratio |> Option.exists (fun i -> abs (values[i] - 1.0) < 1e-4))
        let slots =
            kept
            |> Array.filter (fun k -> not (Array.contains k lost))
            |> Array.map (fun k -> parameterization.Free[k])
            |> Array.filter (fun slot -> not (isRound slot || problem.Layout.Slots[slot].Label.IsMinor))
        let all = Symmetric.sandwich (jacobian problem at slots kept) covariance
        let positive =
            Array.init slots.Length id |> Array.filter (fun i -> all[i, i] > 0.0 && all[i, i] < infinity)
        {
            Slots = positive |> Array.map (fun i -> slots[i])
            Covariance = Symmetric.select positive all
        },
        groups

    let standardError (uncertainty: Uncertainty) (slot: int) : float option =
        uncertainty.Slots
        |> Array.tryFindIndex ((=) slot)
        |> Option.map (fun i -> sqrt uncertainty.Covariance[i, i])

    let correlation (uncertainty: Uncertainty) (a: int) (b: int) : float option =
        let find (slot: int) =
            uncertainty.Slots |> Array.tryFindIndex ((=) slot)
        let c = uncertainty.Covariance
        Option.map2
            (fun i j -> if i = j then 1.0 else max -1.0 (min 1.0 (c[max i j, min i j] / sqrt (c[i, i] * c[j, j]))))
            (find a)
            (find b)
