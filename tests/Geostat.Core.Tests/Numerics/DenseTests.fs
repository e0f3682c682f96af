module Geostat.Core.Tests.DenseTests

open System
open System.Threading
open Expecto
open Geostat.Core

type private Oracle = MathNet.Numerics.LinearAlgebra.Matrix<float>

let private threads count =
    { Execution.standard with Threads = count }
let private two = threads 2

/// Sizes on both sides of the edges of vectors, tiles and blocks.
let private orders =
    [ 1; 2; 3; 4; 5; 7; 8; 9; 12; 13; 17; 23; 24; 25; 49; 100; 239; 240; 241; 263; 509 ]

let private matrix rows columns element =
    Matrix.ofRows columns (Array.init rows (fun i -> Array.init columns (element i)))

let private random seed rows columns =
    let source = Random seed
    matrix rows columns (fun _ _ -> source.NextDouble() - 0.5)

let private oracle (a: Matrix) =
    Oracle.Build.Dense(a.Rows, a.Columns, (fun i j -> a[i, j]))

let private lowerOf (a: Matrix) = (oracle a).LowerTriangle()

/// The lower triangle of a covariance matrix of scattered sites, with NaN above it.
let private covarianceBy correlation nugget n =
    let sites = random n n 2
    matrix n n (fun i j ->
        if j > i then nan
        elif j = i then 1.0 + nugget
        else correlation (Double.Hypot(sites[i, 0] - sites[j, 0], sites[i, 1] - sites[j, 1])))

let private covariance n =
    covarianceBy (fun h -> exp (-3.0 * h)) 0.1 n

let private symmetric (a: Matrix) =
    Oracle.Build.Dense(a.Rows, a.Rows, (fun i j -> a[max i j, min i j]))

let private factored a =
    let l = Matrix.copy a
    ok (Cholesky.factor two l)
    l

let private agree tolerance what (expected: Oracle) (actual: Oracle) =
    close tolerance what 0.0 ((actual - expected).FrobeniusNorm() / expected.FrobeniusNorm())

let private paddingIsZero (a: Matrix) =
    for i in 0 .. a.Rows - 1 do
        for j in a.Columns .. a.Stride - 1 do
            Expect.equal a[i, j] 0.0 "padding"

let private applied operation execution (l: Matrix) b =
    let x = Matrix.copy b
    operation execution l x
    x

let private triangular =
    [ Triangular.solveLower; Triangular.solveUpper; Triangular.multiplyLower ]

let private choleskyTests =
    [
        test "the factor, determinant and inverse match Math.NET" {
            for n in orders do
                let a = covariance n
                let expected = (symmetric a).Cholesky()
                let l = factored a
                agree 1e-13 $"factor {n}" expected.Factor (lowerOf l)
                close 1e-13 $"determinant {n}" expected.DeterminantLn (Cholesky.logDeterminant l)
                Cholesky.invert two l
                agree 1e-12 $"inverse {n}" (expected.Solve(Oracle.Build.DenseIdentity n)) (symmetric l)
                paddingIsZero l
        }
        test "a repeated row is named, at any scale" {
            for n, first, second in [ 2, 0, 1; 30, 3, 8; 30, 23, 24; 300, 5, 239; 300, 200, 240; 900, 470, 899 ] do
                for scale in [ 1e-30; 0.7; 3e30 ] do
                    let a = covariance n
                    let source i = if i = second then first else i
                    let element i j =
                        scale * a[max (source i) (source j), min (source i) (source j)]
                    Expect.equal (Cholesky.factor two (matrix n n element)) (Error second) $"order {n}"
        }
        test "the first row with a bad element is named" {
            for bad in [ nan; infinity; -1e3 ] do
                for row, column in [ 0, 0; 9, 2; 47, 47; 250, 3; 259, 258 ] do
                    let a = covariance 260
                    a[row, column] <- bad
                    Expect.equal (Cholesky.factor two a) (Error row) $"{bad} at {row}, {column}"
        }
    ]

let private triangularTests =
    [
        test "solves and products match Math.NET" {
            for n, rows in [ for n in orders -> n, 1 + n * 7 % 31 ] @ [ 300, 1; 250, 50; 40, 413 ] do
                let l = factored (covariance n)
                let b = random rows rows n
                let lower = lowerOf l
                let results = triangular |> List.map (fun operation -> applied operation two l b)
                agree 1e-13 $"lower {n}" (oracle b) ((oracle results[0]).TransposeAndMultiply lower)
                agree 1e-13 $"upper {n}" (oracle b) (oracle results[1] * lower)
                agree 1e-14 $"product {n}" ((oracle b).TransposeAndMultiply lower) (oracle results[2])
                List.iter paddingIsZero results
        }
        test "a row's result does not depend on the other rows" {
            let l = factored (covariance 301)
            let b = random 1 211 301
            b[5, 0] <- nan
            for operation in triangular do
                let together = applied operation two l b
                for i in [ 0; 4; 13; 23; 100; 210 ] do
                    let alone = applied operation two l (Matrix.ofRows 301 [| Matrix.row i b |])
                    Expect.equal (Matrix.row 0 alone) (Matrix.row i together) $"row {i}"
        }
        test "solves are backward stable at a condition number above 1e12" {
            let a = covarianceBy (fun h -> exp (-h * h)) 1e-10 300
            let l, full = factored a, symmetric a
            let b = oracle (random 2 5 300) * full
            let x = matrix 5 300 (fun i j -> b[i, j])
            Triangular.solveLower two l x
            Triangular.solveUpper two l x
            let residual = (oracle x * full - b).FrobeniusNorm()
            close 1e-15 "backward error" 0.0 (residual / full.FrobeniusNorm() / (oracle x).FrobeniusNorm())
        }
    ]

let private productTests =
    [
        test "products match Math.NET" {
            let shapes =
                [ 1, 1, 1; 3, 2, 5; 7, 7, 2000; 9, 25, 241; 250, 13, 30; 5, 490, 17; 1001, 245, 9; 11, 6, 20011 ]
            for rows, columns, depth in shapes do
                let a, b, c = random 1 rows depth, random 2 columns depth, random 3 rows columns
                let expected = (oracle a).TransposeAndMultiply(oracle b)
                agree 1e-13 "product" expected (oracle (Product.transposed two a b))
                let sum = oracle c - 0.3 * expected
                Product.addTransposed two -0.3 a b c
                agree 1e-13 "sum" sum (oracle c)
                let gram = Product.gram two a
                agree 1e-13 "gram" ((oracle a).TransposeAndMultiply(oracle a)) (oracle gram)
                Expect.isTrue ((oracle gram).IsSymmetric()) "symmetry"
                List.iter paddingIsZero [ c; gram ]
        }
    ]

let private sharedTests =
    [
        test "results are the same for any number of threads" {
            let run execution =
                let l = covariance 777
                ok (Cholesky.factor execution l)
                let b = random 1 250 777
                for operation in triangular do
                    operation execution l b
                Cholesky.invert execution l
                let products =
                    [ Product.gram execution b; Product.gram execution (random 2 20 30000) ]
                (lowerOf l).ToColumnMajorArray() :: [ for product in products -> product.Data ]
            let expected = run (threads 1)
            for count in [ 2; 5 ] do
                Expect.isTrue (run (threads count) = expected) $"{count} threads"
        }
        test "empty matrices are allowed" {
            let empty = factored (Matrix(0, 0))
            Cholesky.invert two empty
            for operation in triangular do
                operation two empty (Matrix(3, 0))
                operation two (factored (covariance 3)) (Matrix(0, 3))
            Expect.equal (Cholesky.logDeterminant empty) 0.0 "determinant"
            Expect.allEqual (Product.gram two (Matrix(3, 0))).Data 0.0 "a sum of nothing"
            Expect.equal (Product.transposed two (Matrix(0, 4)) (Matrix(2, 4))).Columns 2 "shape"
        }
        test "mismatched shapes are refused" {
            let refused action =
                Expect.throwsT<ArgumentException> action "shape"
            let square = Matrix(3, 3)
            refused (fun () -> Cholesky.factor two (Matrix(3, 4)) |> ignore)
            refused (fun () -> Cholesky.invert two (Matrix(4, 3)))
            refused (fun () -> Triangular.solveLower two square (Matrix(3, 4)))
            refused (fun () -> Product.transposed two square (Matrix(3, 4)) |> ignore)
            refused (fun () -> Product.addTransposed two 1.0 square square (Matrix(3, 2)))
            refused (fun () -> Product.addTransposed two 1.0 square square square)
        }
        test "cancellation stops the work" {
            let cancelled = { two with Cancellation = CancellationToken true }
            let stops action =
                Expect.throwsT<OperationCanceledException> action "cancellation"
            let a = covariance 300
            stops (fun () -> Cholesky.factor cancelled a |> ignore)
            stops (fun () -> Cholesky.invert cancelled a)
            stops (fun () -> Triangular.solveLower cancelled a (Matrix(100, 300)))
            stops (fun () -> Product.gram cancelled a |> ignore)
        }
    ]

[<Tests>]
let tests =
    testList "Dense" (choleskyTests @ triangularTests @ productTests @ sharedTests)
