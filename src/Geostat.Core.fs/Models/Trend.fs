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
    /// The orthonormal polynomials of a covariate from degree 1 up to this one, as R's `poly()` has them.
    | Powers of name: string * degree: int
    /// The products of the columns of other terms.
    | Interaction of terms: Term list

/// A term of the logarithm of a variance or a nugget.
[<RequireQualifiedAccess>]
type Variation =
    /// The columns of a term of a trend, each with a free slope.
    | Linear of Term
    /// A gentle curve in a covariate, or a value for each level of a factor, shrunk toward a constant.
    | Smooth of column: string
    /// A smooth function of place, shrunk toward a constant.
    | OverRegion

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
        | Term.Powers(name, degree) -> $"poly({name}, {degree})"
        | Term.Interaction terms -> String.concat ":" (List.map label terms)

    /// The covariates and factors that a term reads.
    let rec internal columns (term: Term) : string list =
        match term with
        | Term.Covariate name
        | Term.Factor name
        | Term.Powers(name, _) -> [ name ]
        | Term.Polynomial _ -> []
        | Term.Interaction terms -> List.collect columns terms
