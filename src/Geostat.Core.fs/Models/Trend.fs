namespace Geostat.Core

/// A term of a trend.
[<RequireQualifiedAccess>]
type Term =
    /// A numeric column of the sites.
    | Covariate of name: string
    /// A categorical column of the sites. Its first level in sorted order is the baseline.
    | Factor of name: string
    /// Every product of the coordinates from degree 1 up to this one.
    | Polynomial of degree: int
    /// The products of the columns of other terms.
    | Interaction of terms: Term list

/// The mean of the observations.
type Trend =
    /// A constant that is known, on the model's scale: simple kriging.
    | KnownMean of mean: float
    /// A linear combination whose coefficients are estimated.
    | Regression of intercept: bool * terms: Term list

/// <summary>Common trends.</summary>
/// <example><code>
/// let trend = Trend.ofTerms [ Term.Covariate "depth"; Term.Factor "soil" ]
/// let fitted = survey |> Likelihood.exact trend model |> Fit.maximize |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Trend =
    /// An intercept and these terms.
    let ofTerms (terms: seq<Term>) : Trend = Regression(true, List.ofSeq terms)

    /// An unknown constant: ordinary kriging.
    let constant: Trend = ofTerms []

    /// The full polynomial of this degree in the coordinates.
    let polynomial (degree: int) : Trend =
        if degree = 0 then constant else ofTerms [ Term.Polynomial degree ]

    /// A plane.
    let linear: Trend = polynomial 1

    /// A quadratic surface.
    let quadratic: Trend = polynomial 2

    let rec internal label (term: Term) : string =
        match term with
        | Term.Covariate name
        | Term.Factor name -> name
        | Term.Polynomial degree -> "trend(" + string degree + ")"
        | Term.Interaction terms -> String.concat ":" (List.map label terms)
