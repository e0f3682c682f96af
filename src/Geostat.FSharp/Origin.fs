/// Sites that remember the table which they were read from.
module internal Geostat.FSharp.Origin

open System
open Geostat.Core
open Geostat.FSharp.Errors

/// Whole numbers are also the levels of a factor, unless they are too many to be anything but names of rows.
let private couldBeLevels (numbers: float[]) : bool =
    Array.forall Double.IsInteger numbers
    && (Array.distinct numbers).Length <= max 1000 (numbers.Length / 2)

/// The sites with one more column, or why that column cannot be used.
let private withColumn (table: Geostat.Table) (name: string) (sites: Sites) : Result<Sites, GeostatError> =
    let levels (sites: Sites) =
        Sites.withFactor name (table.Labels name |> Seq.map nonNull) sites
    result {
        let! gaps = attempt (fun () -> table.MissingRows name)
        if gaps.Length > 0 then
            return!
                Error(
                    GeostatError.Unsuitable(
                        $"Column '{name}'{table.OfSource} has no value in row {table.RowNumber gaps[0]}.",
                        "Fill it in, or leave such rows out (Table.complete)."
                    )
                )
        elif not (table.LooksNumeric name) then
            return levels sites
        else
            let! numbers = attempt (fun () -> table.NumbersArray name)
            do! Sites.checkColumn sites name numbers
            match NoDataCodes.find numbers with
            | (code, rows) :: _ when not (Geostat.Tables.TableOrigin.IsNoCode table.Origin.NoData) ->
                return! Error(ofMessage (Geostat.DataWarnings.NoDataCode(table, name, code, rows)))
            | _ ->
                let added = { sites with Covariates = sites.Covariates.Add(name, numbers) }
                return if couldBeLevels numbers then levels added else added
    }

let private origin (source: obj) (cautions: seq<string>) : SiteOrigin =
    {
        Source = source
        Cautions = cautions |> Seq.map reworded |> List.ofSeq
        Spare = Set.empty
        LeftOut = Map.empty
    }

/// The sites with every column of their table that they do not have yet. `source` is that table or its binding.
let withColumns (source: obj) (cautions: seq<string>) (table: Geostat.Table) (sites: Sites) : Sites =
    let add (sites: Sites, origin: SiteOrigin) (name: string) =
        match withColumn table name sites with
        | Ok added -> added, { origin with Spare = origin.Spare.Add name }
        | Error why -> sites, { origin with LeftOut = origin.LeftOut.Add(name, why) }
    let whole, known =
        table.ColumnNames
        |> Seq.filter (fun name -> not (sites.Covariates.ContainsKey name || sites.Factors.ContainsKey name))
        |> Seq.fold add (sites, origin source cautions)
    { whole with Origin = Some known }

/// The core's fit of a fitted model, which remembers the formula, the table and the warnings about it.
let fitOf (model: Geostat.FittedModel) : Fit =
    let fit, survey = model.Fit, model.Fit.Likelihood.Survey
    let places =
        { survey.Sites with Origin = Some(origin model.Binding model.DataWarnings) }
    Fit(
        { fit.Likelihood with Data = { survey with Places = places } },
        fit.Problem,
        fit.Results,
        fit.SavedShift,
        fit.Kept
    )

/// The fitted model of a fit, or of the part of a sum that is predicted. Its estimates are kept, also where its rows are put in another order.
let modelOf (whole: Fit) : Result<Geostat.FittedModel, GeostatError> =
    let fit = whole.Alone
    result {
        let! written = attempt (fun () -> Geostat.CoreFit fit)
        let saved =
            { fit.Results with Trend = { fit.Results.Trend with Shift = fit.SavedShift } }
        let! same =
            if written.IsReordered then
                Fit.restore
                    { fit.Likelihood with Data = written.Binding.CoreSurvey }
                    (defaultArg fit.Likelihood.Metric [||])
                    (fun _ _ -> saved)
            else
                Ok fit
        return Geostat.FittedModel(written.Model, written.Binding, same, fit.Likelihood.Survey.Sites.Cautions)
    }
