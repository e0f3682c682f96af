using System.Runtime.InteropServices;
using Geostat.Core;

namespace Geostat.Benchmarks;

/// <summary>The system's OpenBLAS, as a baseline. It stores by columns, so our lower triangle is its upper one.</summary>
internal sealed unsafe class OpenBlas
{
    private readonly nint library;
    private readonly delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void> factor;
    private readonly delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void> invert;

    private OpenBlas(nint library)
    {
        this.library = library;
        factor = (delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void>)Export("dpotrf_");
        invert = (delegate* unmanaged<byte*, int*, double*, int*, int*, nint, void>)Export("dpotri_");
    }

    /// <summary>The version, and the processor that its kernels were chosen for.</summary>
    public string? Configuration => Marshal.PtrToStringAnsi(((delegate* unmanaged<nint>)Export("openblas_get_config"))());

    /// <summary>The library, or null if it is not installed.</summary>
    public static OpenBlas? Load() => NativeLibrary.TryLoad("libopenblas.so.0", out var library) ? new(library) : null;

    public void UseThreads(int count) => ((delegate* unmanaged<int, void>)Export("openblas_set_num_threads"))(count);

    /// <summary>Runs dpotrf and dpotri on our lower triangle, or on our upper one.</summary>
    public void FactorAndInvert(Matrix a, bool lower)
    {
        var triangle = (byte)(lower ? 'U' : 'L');
        int order = a.Rows, stride = a.Stride, factorStatus, invertStatus;
        fixed (double* data = a.Data)
        {
            factor(&triangle, &order, data, &stride, &factorStatus, 1);
            invert(&triangle, &order, data, &stride, &invertStatus, 1);
        }

        if (factorStatus != 0 || invertStatus != 0)
        {
            throw new InvalidOperationException($"OpenBLAS returned {factorStatus} and {invertStatus}.");
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);
}
