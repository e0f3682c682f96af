namespace Geostat.Core

/// A scale times a product of factors.
[<NoEquality; NoComparison>]
type internal KernelTerm =
    {
        /// Which variance of the model it has.
        Source: Quantity
        Scale: DualNumber
        /// Positions among the field's factors, which terms can share.
        Product: int[]
        /// Its variance for each response.
        Sills: DualNumber[]
        /// That of a Matérn in space, which is infinite for the Gaussian family. Other terms have zero.
        Smoothness: DualNumber
    }

/// How far a surface reaches, which is what neighbours are chosen by.
[<NoEquality; NoComparison>]
type internal Reach =
    {
        /// Its variance or its slope. With several responses, the sum of its shares of their variances.
        Strength: float
        Decay: CorrelationFunction
        SpaceMap: float[]
        /// Its form and its range in time.
        Duration: (SpaceTime * float) option
    }

/// A variance with its derivative along the coordinate that moves it, which is -1 if none does.
[<Struct>]
type internal Component = { Variance: float; Coordinate: int; Derivative: float }

/// The covariance within one group: a sum of terms, and a nugget.
[<NoEquality; NoComparison>]
type internal Field =
    {
        Factors: KernelFactor[]
        Terms: KernelTerm[]
        /// For each factor, the scale and the other factors of each term that has it.
        Partners: (float * int[])[][]
        /// Where it varies, this is its value at the mean of the terms.
        Nugget: Component
        Varying: VaryingNugget option
        /// The coordinates that move the nugget.
        NoiseCoordinates: int[]
        /// The `PairTable` of the nugget of several responses, or empty. It ties observations together, so it is a term,
        /// and `Nugget` is zero.
        SampleNoise: float[]
        /// The variance of the terms. With several responses it only sets the scale of rounding errors: the least
        /// variance that any has.
        Sill: float
        /// Whether a surface has no covariance. That of its differences then stands in, and `Sill` is arbitrary.
        IsIntrinsic: bool
        /// Whether term s is just factor s, and that is a plain `Radial`.
        IsPlain: bool
        Reaches: Reach[]
        /// How near two points are in a surface over covariates, as the end of a `Proximity` metric. It may be empty.
        OverColumns: float[]
        /// The coordinates that move any term.
        Coordinates: int[]
    }

/// A model at given values, ready to be evaluated. `Coordinates` is the number of its derivatives, which may be zero.
[<NoEquality; NoComparison>]
type internal Kernel =
    {
        Coordinates: int
        Fields: Field[]
        /// The variances of the terms of low rank.
        Effects: Component[]
        /// The response families' own parameters.
        Response: Component[]
    }

[<RequireQualifiedAccess>]
module internal Component =
    let constant (variance: float) : Component =
        { Variance = variance; Coordinate = -1; Derivative = 0.0 }

[<RequireQualifiedAccess>]
module internal Field =
    let empty: Field =
        {
            Factors = [||]
            Terms = [||]
            Partners = [||]
            Nugget = Component.constant 0.0
            SampleNoise = [||]
            Varying = None
            NoiseCoordinates = [||]
            OverColumns = [||]
            Sill = 0.0
            IsIntrinsic = false
            IsPlain = true
            Reaches = [||]
            Coordinates = [||]
        }

    /// The field with these terms, and those of its factors that they use.
    let withTerms (given: KernelTerm[]) (field: Field) : Field =
        let used = given |> Array.collect _.Product |> Array.distinct
        let factors = used |> Array.map (Array.get field.Factors)
        let terms =
            given
            |> Array.map (fun term ->
                { term with Product = term.Product |> Array.map (fun f -> System.Array.IndexOf(used, f)) })
        let partners (f: int) =
            terms
            |> Array.filter (fun term -> Array.contains f term.Product)
            |> Array.map (fun term -> term.Scale.Value, Array.filter ((<>) f) term.Product)
        let sills =
            Array.init (if terms.Length = 0 then 0 else terms[0].Sills.Length) (fun a ->
                terms |> Array.sumBy _.Sills[a].Value)
        let isPlain (factor: KernelFactor) =
            match factor with
            | :? Radial as radial -> radial.IsPlain
            | _ -> false
        { field with
            Factors = factors
            Terms = terms
            Partners = Array.init factors.Length partners
            Sill =
                sills
                |> Array.fold (fun least own -> if least = 0.0 || (own > 0.0 && own < least) then own else least) 0.0
            IsPlain =
                factors.Length = terms.Length
                && terms |> Array.forall (fun term -> term.Product.Length = 1)
                && Array.forall isPlain factors
            Coordinates =
                Array.append (terms |> Array.collect _.Scale.Coordinates) (factors |> Array.collect _.Coordinates)
                |> Array.distinct
        }

    /// The same field with no nugget, which belongs to the observations and not to the surface.
    let withoutNugget (field: Field) : Field =
        { field with Nugget = Component.constant 0.0; NoiseCoordinates = [||] }

    let valuesOnly (field: Field) : Field =
        { field with
            Nugget = Component.constant field.Nugget.Variance
            Coordinates = [||]
            NoiseCoordinates = [||]
        }

[<RequireQualifiedAccess>]
module internal Kernel =
    /// One field, without derivatives.
    let ofField (field: Field) : Kernel =
        {
            Coordinates = 0
            Fields = [| Field.valuesOnly field |]
            Effects = [||]
            Response = [||]
        }

    /// Changes each field. Groups that share one go on sharing it.
    let mapFields (change: Field -> Field) (kernel: Kernel) : Kernel =
        let first = change kernel.Fields[0]
        { kernel with
            Fields =
                kernel.Fields
                |> Array.map (fun field -> if obj.ReferenceEquals(field, kernel.Fields[0]) then first else change field)
        }

    /// The same kernel without its derivatives.
    let valuesOnly (kernel: Kernel) : Kernel =
        let constant: Component[] -> Component[] =
            Array.map (_.Variance >> Component.constant)
        { mapFields Field.valuesOnly kernel with
            Coordinates = 0
            Effects = constant kernel.Effects
            Response = constant kernel.Response
        }
