// Usage: dotnet fsi MarkBeforeFieldInit.fsx FOLDER ASSEMBLY...
//
// Copies F# assemblies into a folder, with the flag `beforefieldinit` on each class that has no static constructor. On
// such a class it changes no behaviour, and the C# compiler always sets it. Without it, the ReadyToRun compiler guards
// every static method with a check of the class, and leaves generic ones to be compiled at run time.
open System
open System.Buffers.Binary
open System.IO
open System.Reflection
open System.Reflection.Metadata
open System.Reflection.Metadata.Ecma335
open System.Reflection.PortableExecutable

let marked (path: string) : byte[] =
    let bytes = File.ReadAllBytes path
    use image = new PEReader(File.OpenRead path)
    let metadata = image.GetMetadataReader()
    let table =
        image.PEHeaders.MetadataStartOffset + metadata.GetTableMetadataOffset TableIndex.TypeDef
    let isStaticConstructor (handle: MethodDefinitionHandle) =
        metadata.GetString(metadata.GetMethodDefinition(handle).Name) = ".cctor"
    for row, handle in Seq.indexed metadata.TypeDefinitions do
        let definition = metadata.GetTypeDefinition handle
        // Interfaces and the module's own pseudo-class have no base type.
        if not (definition.BaseType.IsNil || Seq.exists isStaticConstructor (definition.GetMethods())) then
            // The flags are the first column of the table: ECMA-335, II.22.37.
            let flags = bytes.AsSpan(table + row * metadata.GetTableRowSize TableIndex.TypeDef)
            BinaryPrimitives.WriteInt32LittleEndian(
                flags,
                int (definition.Attributes ||| TypeAttributes.BeforeFieldInit)
            )
    bytes

let folder = Directory.CreateDirectory(fsi.CommandLineArgs[1]).FullName

for path in fsi.CommandLineArgs[2..] do
    File.WriteAllBytes(Path.Combine(folder, Path.GetFileName path), marked path)
