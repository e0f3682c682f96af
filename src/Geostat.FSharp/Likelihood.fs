namespace Geostat.FSharp

open Geostat.Core
open Geostat.FSharp.Errors

/// What a formula does not say of a table.
[<NoEquality; NoComparison>]
type FormulaOptions =
    {
        /// The one to three columns of coordinates. With none, they are found by their names.
        Coordinates: string list
        /// The distribution of the observations. With one that is not Gaussian, the formula may have an `offset()`.
        Response: Response
        /// A column with the number of trials, for the binomial family.
        Trials: string option
        /// Which of the two labels of a binomial response is the presence, if they are not a usual pair such as yes and no.
        Presence: string option
        /// Whether entries such as `<0.5` in the response are limits.
        Censored: bool
        /// A column with each observation's known standard error, on the formula's scale.
        ErrorColumn: string option
        /// A column of numbers or dates, for a covariance that `Covariance.inTime` has made. Dates count in days.
        Time: string option
        /// How the likelihood is computed.
        Engine: Engine
    }

/// Options for formulas.
[<RequireQualifiedAccess>]
module FormulaOptions =
    /// Gaussian values at the usual coordinates, and the engine of `Likelihood.auto`.
    let standard: FormulaOptions =
        {
            Coordinates = []
            Response = Response.Gaussian
            Trials = None
            Presence = None
            Censored = false
            ErrorColumn = None
            Time = None
            Engine = Engine.Auto Engines.UsualNeighbours
        }

/// Likelihoods from a table and a formula.
[<RequireQualifiedAccess>]
module Likelihood =
    /// A family of a user's own reads its values as the gamma family does: as plain numbers, perhaps with an offset.
    let private familyOf (response: Response) : Geostat.Family =
        System.Enum.GetValues<Geostat.Family>()
        |> Array.tryFind (fun family -> (Geostat.SpatialModel.ResponseOf family).Name = response.Name)
        |> Option.defaultValue Geostat.Family.Gamma

    /// `ofFormula` with these options.
    let ofFormulaWith
        (options: FormulaOptions)
        (formula: string)
        (model: Covariance)
        (table: Table)
        : Result<Likelihood, GeostatError> =
        attempt (fun () ->
            let settings =
                Geostat.SpatialModel(
                    Geostat.Covariance.None(),
                    Trend = Geostat.Trend.Formula formula,
                    Family = familyOf options.Response,
                    Trials = Option.toObj options.Trials,
                    Presence = Option.toObj options.Presence,
                    Censored = options.Censored,
                    ErrorColumn = Option.toObj options.ErrorColumn,
                    Time = Option.toObj options.Time,
                    Covariates = Array.ofList (CovariateParts.columns model |> List.filter table.Has)
                )
            let given = Table.located options.Coordinates table
            let binding = Geostat.CoreCovariances.WithFactors(settings, model).Bind given
            let cautions = Geostat.DataWarnings.Of(binding, given)
            let written =
                Seq.append
                    (binding.Intercepts |> Seq.map (fun factor -> RandomEffect(factor, Free)))
                    binding.FormulaParts
            { binding.CoreSurvey with
                Places = Origin.withColumns binding cautions binding.ObservationRows binding.CoreSurvey.Sites
            }
            |> Likelihood.create options.Engine binding.CoreTrend (Seq.fold (+) model written)
            |> Likelihood.withResponse options.Response)

    /// The ML likelihood of a formula in R's notation, such as `log(zinc) ~ sqrt(dist) + soil` or `cbind(lead, zinc) ~ 1`.
    /// Rows that lack a value are left out, and the fit warns of them.
    let ofFormula (formula: string) (model: Covariance) (table: Table) : Result<Likelihood, GeostatError> =
        ofFormulaWith FormulaOptions.standard formula model table
