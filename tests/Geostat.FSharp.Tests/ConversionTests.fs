/// A fit that was made in the core is the same fit in C#, and after it has been saved.
module Geostat.FSharp.Tests.ConversionTests

open System.IO
open Geostat.Core
open Geostat.FSharp
open Geostat.FSharp.Tests.Simulated
open Xunit

let private plain (likelihood: Likelihood) =
    likelihood |> Fit.maximize |> orFail |> Fit.plugIn
let private exact (model: Covariance) =
    Likelihood.exact Trend.constant model survey
let private ofValues (places: Sites) (numbers: float[]) = Survey.create places numbers |> orFail
let private cauchy = Covariance.custom "cauchy" (fun r -> 1.0 / (1.0 + r * r))
let private counts = values |> Array.map (fun value -> round (value - 2.0))

let private stations =
    Sites.ofXY (column (fun i -> x[i % 12])) (column (fun i -> y[i % 12 * 4]))
    |> Sites.withTimes (column (fun i -> 20240100.0 + float (i / 12 + 1)))
    |> Sites.withPlaces "place"

let private family (response: Response) (model: Covariance) (data: Survey) =
    data |> Likelihood.exact Trend.constant model |> Likelihood.withResponse response |> plain

let private joint (first: int[]) (second: int[]) =
    let logs = Survey.transformed Transform.Log sites (noisy 2) |> orFail
    Survey.combine [ "a", Survey.select first survey; "b c", Survey.select second logs ]
    |> orFail
    |> Likelihood.exact (Trend.ofTerms [ Term.Covariate "depth" ]) usual
    |> plain

let private fits: (string * (unit -> Fit)) list =
    [
        "draws", fun () -> exact usual |> Fit.maximize |> orFail
        "no nugget", fun () -> plain (exact Covariance.exponential)
        "draws with the nugget first",
        fun () ->
            exact (Sum [ RandomEffect("soil", Free); Nugget Free; Covariance.exponential ])
            |> Fit.maximize
            |> orFail
        "a geometry for each surface",
        fun () ->
            let tilted =
                { Anisotropy = Ellipse(StartAt 30.0, Fixed 0.5, Fixed 30.0); Metric = Euclidean }
            plain (exact (Sum [ Covariance.ar1xAr1; Spatial(Free, Matern(Fixed 1.5), tilted); Nugget(Fixed 0.05) ]))
        "groups",
        fun () ->
            let model =
                Sum [ Covariance.byGroup "half" [ "variance" ] Covariance.exponential; Nugget Free ]
            plain (exact (model |> Parameters.fix [ "variance[1]", 0.7 ] |> orFail))
        "terms out of order",
        fun () ->
            let terms =
                [
                    Term.Interaction [ Term.Factor "half"; Term.Covariate "depth" ]
                    Term.Polynomial 1
                    Term.Factor "soil"
                ]
            plain (Likelihood.exact (Regression(false, terms)) usual survey)
        "a known mean and errors",
        fun () ->
            Survey.withErrors (Array.map ((*) 0.02) depth) survey
            |> orFail
            |> Likelihood.exact (KnownMean 5.0) usual
            |> plain
        "a linear variogram",
        fun () -> exact (Covariance.withNugget Covariance.linear) |> Likelihood.restricted |> plain
        "a custom correlation", fun () -> plain (exact (Covariance.withNugget cauchy))
        "vecchia", fun () -> plain (Likelihood.vecchia 8 Trend.constant (Covariance.anisotropic usual) survey)
        "spectral",
        fun () ->
            plain (
                Likelihood.create
                    (Engine.Spectral(SpectralForm.Debiased, SpectralTrend.Frequency))
                    Trend.constant
                    usual
                    survey
            )
        "the globe", fun () -> plain (Likelihood.exact Trend.constant usual (ofValues (Sites.ofLonLat x y) values))
        "logits",
        fun () ->
            Survey.transformed Transform.Logit sites (Array.map ((*) 0.1) values)
            |> orFail
            |> Likelihood.exact Trend.constant usual
            |> plain
        "box-cox, outliers and a posterior",
        fun () ->
            let options =
                PosteriorOptions.standard
                |> PosteriorOptions.withDraws 4
                |> PosteriorOptions.withPrior "range" (Prior.logNormal 40.0 1.0)
            ofValues sites (Array.updateAt 20 60.0 values)
            |> Likelihood.exact Trend.constant usual
            |> Likelihood.withBoxCox Free
            |> Fit.maximize
            |> Result.bind Outliers.downweight
            |> Result.bind (Posterior.averageWith Execution.standard options)
            |> orFail
        "limits",
        fun () ->
            Survey.transformed Transform.Log10 sites (Array.map (max 4.5) values)
            |> Result.bind (
                Survey.withCensoring
                    [ for value in values -> if value < 4.5 then Censoring.Below else Censoring.Measured ]
            )
            |> orFail
            |> Likelihood.exact Trend.constant usual
            |> plain
        "counts with an offset",
        fun () ->
            ofValues (Sites.withOffset (Array.map (fun d -> 0.1 * log d) depth) sites) counts
            |> family Response.Poisson usual
        "trials",
        fun () ->
            ofValues (Sites.withTrials (Array.map ((+) 7.0) depth) sites) counts
            |> family Response.Binomial Covariance.exponential
        "a nugget beside a dispersion",
        fun () -> survey |> family (Response.set "dispersion" (Fixed 0.001) Response.Gamma |> orFail) usual
        "time and places",
        fun () ->
            let model =
                Covariance.inTimeWith SpaceTime.Separable Gaussian usual |> Covariance.withRandomEffect "place"
            plain (Likelihood.exact Trend.constant model (ofValues stations values))
        "one surface in time and one not",
        fun () ->
            let model =
                Sum [ Covariance.spherical; Covariance.inTime SpaceTime.Metric Covariance.exponential; Nugget Free ]
            plain (Likelihood.exact Trend.constant model (ofValues stations values))
        "several responses", fun () -> joint [| 10..47 |] [| 0..39 |] |> Fit.forResponse "b c" |> orFail
        "several responses in different orders", fun () -> joint [| 0..39 |] [| 47..-1..10 |]
    ]

let private made (name: string) =
    (List.find (fst >> (=) name) fits |> snd) ()
let names = TheoryData<string>(List.map fst fits)

[<Theory; MemberData(nameof names)>]
let ``a saved fit has the same estimates, likelihood and predictions`` (name: string) =
    use scratch = new Scratch()
    let fit = made name
    let path = scratch[if name.Length % 2 = 0 then "model.json" else "model.geostat"]
    Fit.save path fit |> orFail
    let again = Fit.loadWith [ cauchy ] path |> orFail
    Assert.Equal<Estimate list>(fit.Parameters, again.Parameters)
    Assert.Equal<string list>(
        List.map _.Name fit.Coefficients,
        again.Coefficients |> List.map (fun (c: Coefficient) -> c.Name)
    )
    near (fit.Coefficients |> List.map _.Value) (again.Coefficients |> List.map _.Value)

    // The likelihood is computed afresh from the saved data and model.
    let estimates =
        [
            for each in fit.Parameters do
                if not each.IsFixed then
                    each.Name, each.Value
        ]
    near
        [ Likelihood.value estimates fit.Likelihood |> orFail ]
        [ Likelihood.value estimates again.Likelihood |> orFail ]
    let places = fit.Likelihood.Survey.Sites |> Sites.select [| 3; 17; 30 |]
    let targets =
        if fit.Predicted.IsSome then Sites.select [| 3; 17; 30 |] sites else places
    let before, after =
        Kriging.predict targets fit |> orFail, Kriging.predict targets again |> orFail
    near before.Mean after.Mean
    near before.StandardError after.StandardError
    near (Predictions.backMean before) (Predictions.backMean after)

[<Theory>]
[<InlineData("a geometry for each surface", "exponential+matern covariance")>]
[<InlineData("counts with an offset", "Poisson")>]
[<InlineData("one surface in time and one not", "spherical+exponential covariance")>]
[<InlineData("several responses in different orders", "cokriged")>]
let ``a fit is reported as it is`` (name: string) (words: string) =
    use scratch = new Scratch()
    let fit = made name
    let report = fit |> Analysis.ofFit |> Report.write (scratch.Item "out")
    Assert.Contains(words, File.ReadAllText((orFail report).Files.Head))
    Assert.Equal<Estimate list>(fit.Parameters, (Fit.load scratch["out/model.json"] |> orFail).Parameters)

[<Fact>]
let ``C# keeps the starting values, and what it derives from a model can be saved`` () =
    let tilted =
        Covariance.anisotropic Covariance.gaussian |> Parameters.start [ "range", 25.0 ] |> orFail
    let fit =
        plain (exact (Sum [ Nugget Free; Spatial(Fixed 0.1, Exponential, Geometry.isotropic); tilted ]))
    let model = Fit.toFittedModel fit |> orFail
    Assert.Equal(25.0, model.Model.Start["range2"])
    Assert.Equal(fit.LogLikelihood, model.Model.Fit(model.Survey).LogLikelihood, 1e-6)
    let simpler = model.TestIsotropy(simulations = 0).Simpler
    Assert.Equal<string>(simpler.Parameters.Keys, Geostat.FittedModel.FromJson(simpler.ToJson(), []).Parameters.Keys)
    Assert.DoesNotContain("ratio2", simpler.Parameters.Keys)

[<Fact>]
let ``an analysis goes to C# and back with nothing computed again`` () =
    let analysis = Analysis.runWith AnalysisOptions.plugIn (exact usual) |> orFail
    let told = Analysis.toFacade analysis |> orFail
    Assert.Equal(analysis.Validation.Value.Rmse, told.Validation.Rmse)
    Assert.Same(analysis.Validation.Value, (Analysis.ofFacade told).Validation.Value)
    Assert.Equal<string>(Seq.append told.Choices told.Findings, Analysis.findings (Analysis.ofFacade told) |> orFail)

[<Fact>]
let ``what a saved model cannot hold is refused, and no file is left`` () =
    use scratch = new Scratch()
    let save (fit: Fit) = Fit.save scratch["model.json"] fit
    let other (name: string) =
        Covariance.custom name (fun r -> exp -r)
    save (plain (exact (other "gaussian"))) |> refuses "name of a built-in family"
    save (plain (exact (Sum [ cauchy; other "cauchy"; Nugget Free ])))
    |> refuses "Two custom correlations"
    let clashing = ofValues (Sites.withCovariate "x" depth sites) values
    save (plain (Likelihood.exact (Trend.ofTerms [ Term.Covariate "x" ]) usual clashing))
    |> refuses "the coordinates"
    Assert.False(File.Exists scratch["model.json"])
    save (plain (exact cauchy)) |> orFail
    Fit.load scratch["model.json"] |> refuses "Fit.loadWith"
