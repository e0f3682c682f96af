namespace Geostat.Core

open System
open System.Runtime.ExceptionServices
open System.Threading
open System.Threading.Tasks

/// How far a long computation has come.
type Progress =
    {
        /// What is being done, in a few words.
        Stage: string
        /// The estimated share of the stage that is done, from 0 to 1.
        Fraction: float
    }

/// How a computation runs. None of it changes the result. Cancellation raises `OperationCanceledException`.
[<NoEquality; NoComparison>]
type Execution =
    {
        /// The most threads to use.
        Threads: int
        /// Stops the computation.
        Cancellation: CancellationToken
        /// Receives progress, one call at a time.
        Report: Progress -> unit
    }

/// <summary>Ways to run a computation.</summary>
/// <example><code>
/// let watched = { Execution.standard with Threads = 2; Report = fun step -> printfn "%s" step.Stage }
/// let fitted = likelihood |> Fit.maximizeWith { FitOptions.standard with Execution = watched } |> orFail
/// </code></example>
[<RequireQualifiedAccess>]
module Execution =
    /// Every core, no cancellation and no progress.
    let standard: Execution =
        {
            Threads = Environment.ProcessorCount
            Cancellation = CancellationToken.None
            Report = ignore
        }

    /// The same execution without progress, for a step of a larger job.
    let internal quiet (execution: Execution) : Execution = { execution with Report = ignore }

    /// One thread and no progress, for the body of a parallel loop.
    let internal serial (execution: Execution) : Execution = { quiet execution with Threads = 1 }

    /// The calling thread alone, for work too small to share or cancel.
    let internal single: Execution = serial standard

    let internal report (stage: string) (fraction: float) (execution: Execution) : unit =
        execution.Report { Stage = stage; Fraction = Math.Clamp(fraction, 0.0, 1.0) }

/// Parallel loops. Work is cut into items by the caller and never by the thread count, which is what makes results
/// the same for any number of threads.
[<RequireQualifiedAccess>]
module internal Workers =
    /// Runs `body state item` for each item, handing items out in order. Each thread has its own `state`.
    let forEachWith (execution: Execution) (count: int) (create: unit -> 'State) (body: 'State -> int -> unit) : unit =
        let next = ref -1

        let drain () =
            let state = create ()
            let mutable item = Interlocked.Increment &next.contents
            while item < count do
                execution.Cancellation.ThrowIfCancellationRequested()
                body state item
                item <- Interlocked.Increment &next.contents

        match min execution.Threads count with
        | threads when threads > 1 ->
            try
                let options = ParallelOptions(MaxDegreeOfParallelism = threads)
                Parallel.For(0, threads, options, fun (_: int) -> drain ()) |> ignore
            with :? AggregateException as failure ->
                ExceptionDispatchInfo.Throw failure.InnerExceptions[0]
        | _ -> drain ()

    /// Runs `body item` for each item.
    let forEach (execution: Execution) (count: int) (body: int -> unit) : unit =
        forEachWith execution count ignore (fun () item -> body item)

    /// `Array.init` in parallel.
    let init (execution: Execution) (count: int) (body: int -> 'T) : 'T[] =
        let results = Array.zeroCreate count
        forEach execution count (fun item -> results[item] <- body item)
        results
