namespace Geostat.Core

open System
open System.Collections.Generic
open System.Globalization

/// A categorical column: its levels in sorted order, and each row's position among them.
type internal Factor = { Levels: string[]; Codes: int[] }

[<RequireQualifiedAccess>]
module internal Factor =
    let private sorted (levels: string[]) : string[] =
        let parsed =
            levels
            |> Array.map (fun level -> Double.TryParse(level, NumberStyles.Float, CultureInfo.InvariantCulture))
        if Array.forall fst parsed then
            Array.zip (Array.map snd parsed) levels |> Array.sort |> Array.map snd
        else
            Array.sort levels

    let private positions (levels: string[]) : Dictionary<string, int> =
        let lookup = Dictionary()
        levels |> Array.iteri (fun code level -> lookup[level] <- code)
        lookup

    /// Levels that are all numbers sort as numbers, and others by character code.
    let ofLabels (labels: string[]) : Factor =
        let levels = sorted (Array.distinct labels)
        let lookup = positions levels
        { Levels = levels; Codes = labels |> Array.map (fun label -> lookup[label]) }

    let labels (factor: Factor) : string[] =
        factor.Codes |> Array.map (fun code -> factor.Levels[code])

    /// Each row's position among other levels, or -1 where its level is not one of them.
    let recode (levels: string[]) (factor: Factor) : int[] =
        let lookup = positions levels
        let recoded =
            factor.Levels |> Array.map (fun level -> lookup.GetValueOrDefault(level, -1))
        factor.Codes |> Array.map (fun code -> recoded[code])

/// The observations of several responses, as one list.
type internal Stack =
    {
        Responses: string[]
        /// The position of each observation's response among those.
        ResponseOf: int[]
        /// Observations with one number here were made on one sample, and share its noise. A target has `NoSample`.
        SampleOf: int[]
    }

[<RequireQualifiedAccess>]
module internal Stack =
    /// A surface has a parameter for each pair, so more are slow to fit and poorly determined.
    [<Literal>]
    let MostResponses = 8

    /// The sample of a point that stands for the signal, without noise.
    [<Literal>]
    let NoSample = -1

    let select (indices: int[]) (stack: Stack) : Stack =
        { stack with
            ResponseOf = indices |> Array.map (fun i -> stack.ResponseOf[i])
            SampleOf = indices |> Array.map (fun i -> stack.SampleOf[i])
        }

    /// The positions of one response's observations.
    let positions (response: int) (stack: Stack) : int[] =
        Array.init stack.ResponseOf.Length id |> Array.filter (fun i -> stack.ResponseOf[i] = response)

/// The table that some sites were read from.
[<NoEquality; NoComparison>]
type internal SiteOrigin =
    {
        /// What a saved model takes its names and its coordinate system from. The core does not look into it.
        Source: obj
        /// What a fit passes on of how the table was read.
        Cautions: string list
        /// The columns that only came along. They do not tell a copied row from its original.
        Spare: Set<string>
        /// Why each of the columns that could not come along did not.
        LeftOut: Map<string, GeostatError>
    }

/// Places in one to three dimensions or on the globe, with what is known at each: covariates, factors and a time.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Sites =
    internal
        {
            Axes: float[][]
            AxisNames: string[]
            OnGlobe: bool
            Covariates: Map<string, float[]>
            Factors: Map<string, Factor>
            RowNumbers: int[] option
            Times: float[] option
            Stack: Stack option
            Origin: SiteOrigin option
            Shore: Shore option
        }

    /// The number of sites.
    member this.Count: int = this.Axes[0].Length
    /// The number of coordinates of each site.
    member this.Dimension: int = this.Axes.Length
    /// Whether the coordinates are longitude and latitude.
    member this.IsLonLat: bool = this.OnGlobe
    /// A copy of one coordinate of every site: 0 is x, 1 is y and 2 is z.
    member this.Coordinates(axis: int) : float[] = Array.copy this.Axes[axis]

    member internal this.Response(index: int) : int =
        match this.Stack with
        | Some stack -> stack.ResponseOf[index]
        | None -> 0

    member internal this.Row(index: int) : int =
        match this.RowNumbers with
        | Some numbers -> numbers[index]
        | None -> index + 1

    member internal this.Cautions: string list =
        this.Origin |> Option.fold (fun _ origin -> origin.Cautions) []

    member internal this.Missing(column: string) : GeostatError =
        this.Origin
        |> Option.bind (fun origin -> origin.LeftOut.TryFind column)
        |> Option.defaultValue (GeostatError.UnknownColumn column)

    member internal this.Display: string =
        let columns =
            [
                if this.Times.IsSome then
                    "times"
                yield! Seq.append this.Covariates.Keys this.Factors.Keys |> Seq.except this.AxisNames
            ]
        $"{Text.count (int64 this.Count)} sites in {Text.list this.AxisNames}"
        + (if columns.IsEmpty then "" else $", with {Text.list columns}")

    /// Their number and their columns, in a line.
    override this.ToString() : string = this.Display

/// <summary>Making sites. Values are checked where the sites are used, by `Survey.create` or a prediction.</summary>
/// <example><code>
/// let plots = Sites.ofXY x y |> Sites.withCovariate "depth" depth |> Sites.withFactor "soil" soil
/// </code></example>
[<RequireQualifiedAccess>]
module Sites =
    let internal ofAxes (axes: float[][]) : Sites =
        {
            Axes = axes
            AxisNames = Array.truncate axes.Length [| "x"; "y"; "z" |]
            OnGlobe = false
            Covariates = Map.empty
            Factors = Map.empty
            RowNumbers = None
            Times = None
            Stack = None
            Origin = None
            Shore = None
        }

    /// Sites along a line.
    let ofX (x: seq<float>) : Sites = ofAxes [| Array.ofSeq x |]

    /// Sites in the plane, with x to the east and y to the north.
    let ofXY (x: seq<float>) (y: seq<float>) : Sites =
        ofAxes [| Array.ofSeq x; Array.ofSeq y |]

    /// Sites in space, with z upwards.
    let ofXYZ (x: seq<float>) (y: seq<float>) (z: seq<float>) : Sites =
        ofAxes [| Array.ofSeq x; Array.ofSeq y; Array.ofSeq z |]

    /// Sites on the globe, in degrees and any convention of longitude. Distances are then chords in kilometres.
    let ofLonLat (longitude: seq<float>) (latitude: seq<float>) : Sites =
        { ofXY longitude latitude with OnGlobe = true; AxisNames = [| "lon"; "lat" |] }

    /// Adds a numeric column that a trend can name.
    let withCovariate (name: string) (values: seq<float>) (sites: Sites) : Sites =
        { sites with Covariates = sites.Covariates.Add(name, Array.ofSeq values) }

    /// The offset and the trials are kept among the covariates, under the names that messages give them.
    [<Literal>]
    let internal Offset = "offset()"

    [<Literal>]
    let private Trials = "trials()"

    /// Adds a known term to the linear predictor of a response family, such as the logarithm of the time counted. Sites
    /// without one have none.
    let withOffset (values: seq<float>) (sites: Sites) : Sites = withCovariate Offset values sites

    /// Gives the number of trials at each site, for the binomial family. Sites without it have one each.
    let withTrials (trials: seq<float>) (sites: Sites) : Sites = withCovariate Trials trials sites

    /// The sites with the offset and the trials that they would have, if other sites have any.
    let internal withSizesLike (others: Sites[]) (sites: Sites) : Sites =
        let filled (name: string) (value: float) (own: Sites) =
            if own.Covariates.ContainsKey name || not (others |> Array.exists _.Covariates.ContainsKey(name)) then
                own
            else
                withCovariate name (Array.create own.Count value) own
        sites |> filled Offset 0.0 |> filled Trials 1.0

    let internal hasOffset (sites: Sites) : bool = sites.Covariates.ContainsKey Offset
    let internal hasTrials (sites: Sites) : bool = sites.Covariates.ContainsKey Trials

    let internal offsets (sites: Sites) : float[] =
        sites.Covariates.TryFind Offset |> Option.defaultWith (fun () -> Array.zeroCreate sites.Count)

    let internal trials (sites: Sites) : float[] =
        sites.Covariates.TryFind Trials |> Option.defaultWith (fun () -> Array.create sites.Count 1.0)

    /// Adds a categorical column, for a trend, a random effect or a grouping.
    let withFactor (name: string) (labels: seq<string>) (sites: Sites) : Sites =
        { sites with Factors = sites.Factors.Add(name, Factor.ofLabels (Array.ofSeq labels)) }

    /// Adds a factor with a level for each distinct place, named by its coordinates, for a random effect that lasts
    /// through time. Give it to targets that stand for measurements, and not to those of the signal.
    let withPlaces (name: string) (sites: Sites) : Sites =
        let firsts, placeOf = Repeats.kinds sites.Axes
        let label (row: int) =
            sites.Axes |> Array.map (fun axis -> string (axis[row] + 0.0)) |> String.concat " "
        withFactor name (Array.map (Array.get (Array.map label firsts)) placeOf) sites

    /// Gives each site a time, in any one unit, for a model that `Covariance.inTime` has made.
    let withTimes (times: seq<float>) (sites: Sites) : Sites =
        { sites with Times = Some(Array.ofSeq times) }

    let internal times (sites: Sites) : Result<float[], GeostatError> =
        match sites.Times with
        | Some times -> Ok times
        | None ->
            Error(
                GeostatError.Unsuitable(
                    "The model is in space and time, and the sites have no times.",
                    "Give each a time (Sites.withTimes)."
                )
            )

    /// Sets the row numbers that errors quote, such as the lines of a file.
    let withRowNumbers (numbers: seq<int>) (sites: Sites) : Sites =
        { sites with RowNumbers = Some(Array.ofSeq numbers) }

    /// Sites from named columns that the caller never changes, without copies.
    let internal ofColumns (names: string[]) (axes: float[][]) (onGlobe: bool) (rows: int[]) : Sites =
        { ofAxes axes with AxisNames = names; OnGlobe = onGlobe; RowNumbers = Some rows }

    /// The sites at these positions, which count from 0. They keep their row numbers.
    let select (indices: int[]) (sites: Sites) : Sites =
        let pick (column: 'T[]) =
            indices |> Array.map (fun i -> column[i])
        { sites with
            Axes = Array.map pick sites.Axes
            Covariates = sites.Covariates |> Map.map (fun _ column -> pick column)
            Factors = sites.Factors |> Map.map (fun _ factor -> Factor.ofLabels (pick (Factor.labels factor)))
            RowNumbers = Some(Array.map sites.Row indices)
            Times = Option.map pick sites.Times
            Stack = Option.map (Stack.select indices) sites.Stack
        }

    let internal covariate (name: string) (sites: Sites) : Result<float[], GeostatError> =
        match sites.Covariates.TryFind name with
        | Some values -> Ok values
        | None -> Error(sites.Missing name)

    let internal factor (name: string) (sites: Sites) : Result<Factor, GeostatError> =
        match sites.Factors.TryFind name with
        | Some factor -> Ok factor
        | None -> Error(sites.Missing name)

    /// The position of each site's level among `levels`, all of which must be known.
    let internal codes (name: string) (levels: string[]) (sites: Sites) : Result<int[], GeostatError> =
        result {
            let! factor = factor name sites
            let codes = Factor.recode levels factor
            match Array.IndexOf(codes, -1) with
            | -1 -> return codes
            | i -> return! Error(GeostatError.UnknownLevel(name, factor.Levels[factor.Codes[i]], sites.Row i))
        }

    let private checkLength (sites: Sites) (name: string) (length: int) : Result<unit, GeostatError> =
        Require.that (length = sites.Count) (fun () -> GeostatError.LengthMismatch(name, sites.Count, length))

    let internal checkColumn (sites: Sites) (name: string) (values: float[]) : Result<unit, GeostatError> =
        result {
            do! checkLength sites name values.Length
            match values |> Vectors.tryFindBeyond Double.MaxValue with
            | Some i -> return! Error(GeostatError.NotFinite(name, sites.Row i))
            | None -> return ()
        }

    let private checkAxis
        (sites: Sites)
        (isLatitude: bool)
        (name: string)
        (values: float[])
        : Result<unit, GeostatError> =
        let limit, requirement =
            if isLatitude then
                90.0,
                "a latitude lies between -90 and 90. The columns may be swapped (longitude comes first), or not be degrees at all"
            else
                1e30, "that is too large for a coordinate. If it is a no-data code, remove the row"
        result {
            do! checkColumn sites name values
            match values |> Vectors.tryFindBeyond limit with
            | Some i -> return! Error(GeostatError.OutOfRange(name, sites.Row i, values[i], requirement))
            | None -> return ()
        }

    let internal check (sites: Sites) : Result<unit, GeostatError> =
        result {
            for rows in Option.toList sites.RowNumbers do
                do! checkLength sites "row numbers" rows.Length
            for axis in 0 .. sites.Dimension - 1 do
                do! checkAxis sites (sites.OnGlobe && axis = 1) sites.AxisNames[axis] sites.Axes[axis]

            for times in Option.toList sites.Times do
                do! checkAxis sites false "time" times
            for column in sites.Covariates do
                do! checkColumn sites column.Key column.Value
            for column in sites.Factors do
                do! checkLength sites column.Key column.Value.Codes.Length
        }
