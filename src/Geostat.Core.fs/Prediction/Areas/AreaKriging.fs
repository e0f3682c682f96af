namespace Geostat.Core

open System

/// A block or a polygon, as the points that stand for it. They are all in one group.
[<NoEquality; NoComparison>]
type internal Area =
    {
        /// The points, placed.
        Targets: Query
        /// They add to 1.
        Shares: float[]
    }

/// The joint kriging distribution of the signal at an area's points, on the Gaussian scale.
[<NoEquality; NoComparison>]
type internal JointMoments =
    {
        Expected: float[]
        /// That of the errors, less any that are inherited.
        ErrorCovariance: Matrix
        InheritedErrors: Inherited option
        /// The variance that a measurement adds at any of them.
        AddedNoise: float
    }

[<RequireQualifiedAccess>]
module internal JointMoments =
    /// The variance of the error at each point.
    let variances (joint: JointMoments) : float[] =
        let inherited (i: int) (part: Inherited) =
            Vectors.dot part.Root.Data (part.Root.Start i) part.Root.Data (part.Root.Start i) part.Root.Columns
        Array.init joint.Expected.Length (fun i ->
            max 0.0 (joint.ErrorCovariance[i, i] + Option.fold (fun _ -> inherited i) 0.0 joint.InheritedErrors))

    /// The covariance of each point with a weighted sum of them. The draws of an inherited part give its shape, and the
    /// variance of the sum its size.
    let withSum (joint: JointMoments) (weights: float[]) : float[] =
        let own = Matrix.apply joint.ErrorCovariance weights
        match joint.InheritedErrors with
        | Some part ->
            let sums = Matrix.row 0 (Matrix.combineRows weights part.Root)
            Vectors.plus
                (part.VarianceOfSum weights / max 1e-300 (Vectors.inner sums sums))
                (Matrix.apply part.Root sums)
                own
        | None -> own

    /// The same points, moved by `shift` and with their covariance multiplied by `factor`.
    let adjust (shift: float, factor: float) (joint: JointMoments) : JointMoments =
        let times (by: float) (matrix: Matrix) =
            Matrix.init matrix.Rows matrix.Columns (fun i j -> by * matrix[i, j])
        { joint with
            Expected = joint.Expected |> Array.map ((+) shift)
            ErrorCovariance = times factor joint.ErrorCovariance
            InheritedErrors =
                joint.InheritedErrors
                |> Option.map (fun part ->
                    { Root = times (sqrt factor) part.Root; VarianceOfSum = part.VarianceOfSum >> (*) factor })
        }

/// Kriging the points of an area together, at one value of the parameters.
[<RequireQualifiedAccess>]
module internal AreaKriging =
    /// Puts the trend and its uncertainty back.
    let private finish
        (fit: Fit)
        (trend: TrendEstimate)
        (shares: float[] option)
        (targets: Query)
        (found: Together)
        : JointMoments =
        let serial, design, rows =
            Execution.single, fit.Problem.Design, Option.foldBack Matrix.combineRows shares targets.Rows
        let smoothed = { Values = found.Kriged; Variance = Array.zeroCreate rows.Rows }
        let offsets =
            shares |> Option.fold (fun own weights -> [| Vectors.inner weights own |]) targets.Offsets
        let means, _ =
            Query.finish
                design
                trend
                { targets with Rows = rows; Prior = smoothed.Variance; Offsets = offsets }
                smoothed
        if design.Rank > 0 then
            let gaps =
                Matrix.init rows.Rows design.Rank (fun i j -> rows[i, j] - found.Kriged[i, j])
            Product.addTransposed serial 1.0 (Product.transposed serial gaps trend.Covariance) gaps found.Covariance
        {
            Expected = means
            ErrorCovariance = found.Covariance
            InheritedErrors = found.Inherited
            AddedNoise = Noise.ofMeasurement fit.Kernel targets.Centres 0
        }

    /// Does the work that all areas share. The function that it gives runs on the calling thread, and takes whether
    /// only the area's mean is wanted, as one point.
    let prepare
        (options: KrigingOptions)
        (fit: Fit)
        : Result<bool -> Area -> Result<JointMoments, GeostatError>, GeostatError> =
        ConditionedField.ofFit options fit
        |> Result.map (fun field asMean area ->
            let shares = if asMean then Some area.Shares else None
            ConditionedField.together field shares area.Targets.Centres
            |> Result.map (finish fit field.Trend shares area.Targets))
