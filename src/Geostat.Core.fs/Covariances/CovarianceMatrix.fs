namespace Geostat.Core

/// The function of `Covariance` that needs a model to be laid out first.
[<AutoOpen>]
module CovarianceMatrix =
    /// <summary>The covariances that a model gives.</summary>
    /// <example><code>
    /// let v = Covariance.exponential + Nugget Free |> Covariance.matrix [ "variance", 1.0; "range", 30.0; "nugget", 0.1 ] sites |> orFail
    /// </code></example>
    [<RequireQualifiedAccess>]
    module Covariance =
        /// The covariance matrix of one observation at each site, by rows, at these values of the free parameters. A
        /// linear or power variogram has none, and is refused.
        let matrix (values: seq<string * float>) (sites: Sites) (model: Covariance) : Result<float[][], GeostatError> =
            result {
                do! Sites.check sites
                do! Assembly.checkRoom "The covariance matrix" 2 sites.Count "Use fewer sites."
                let! layout =
                    Layout.speltOut sites model
                    |> Result.bind (Parameters.fix values)
                    |> Result.bind (Layout.create sites)
                do!
                    Require.suitable
                        (not layout.IsIntrinsic)
                        "A linear or power variogram has no covariance matrix."
                        "Use a family with a sill."
                let! given = ParameterLayout.givenValues layout
                do! ParameterLayout.checkCorrelations layout given
                let! points = Points.ofSites (Frame.ofSites sites) layout sites
                let whole = Matrix(sites.Count, sites.Count)
                Assembly.fill Execution.standard (Lowering.ofValues layout 1.0 given) points whole
                Symmetric.mirror Execution.standard whole
                return Matrix.toRows whole
            }
