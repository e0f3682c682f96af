// Prints what a build promises its users that ApiCompat does not compare, one sentence a line. A later build is compatible if it
// prints every line that the release does. Usage: dotnet run Promises.cs -- FOLDER, where the folder holds the built tool.
#:property PublishAot=false

using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

const BindingFlags Declared = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var nullability = new NullabilityInfoContext();
string[] libraries = ["Geostat.Core", "Geostat", "Geostat.IO"];
var types = libraries.SelectMany(library => Load(library).GetExportedTypes()).ToList();
var promises = types.SelectMany(OfFSharpType).Concat(types.SelectMany(OfType)).Concat(OfCommand(RootCommand(), "geostat"));
foreach (var promise in promises.Distinct().Order(StringComparer.Ordinal))
{
    Console.WriteLine(promise);
}

Assembly Load(string name) => Assembly.LoadFrom(Path.Combine(args[0], $"{name}.dll"));

// The F# compiler describes its own constructs in attributes. These are the arguments of one, or null where it is absent.
static object?[]? Attribute(MemberInfo member, string name) =>
    member.CustomAttributes.FirstOrDefault(attribute => attribute.AttributeType.Name == $"{name}Attribute")
        ?.ConstructorArguments.Select(argument => argument.Value).ToArray();

// The members that stand for one kind of construct, in the order of the source. A union's fields have two numbers: case, then field.
static IEnumerable<T> InOrder<T>(IEnumerable<T> members, Construct kind)
    where T : MemberInfo =>
    members.Where(member => KindOf(member) == kind).OrderBy(member => (int)Attribute(member, "CompilationMapping")![^1]!);

// The bits above the lowest five say that the representation is hidden, so an opaque record or union is none of the kinds.
static Construct KindOf(MemberInfo member) => Attribute(member, "CompilationMapping") is [int flags, ..] ? (Construct)flags : Construct.None;

static string List<T>(IEnumerable<T> items) => string.Join(", ", items);

static string Signature(MethodBase method) => $"{method.DeclaringType}.{method.Name}({List(method.GetParameters().Select(parameter => parameter.ParameterType))})";

static IEnumerable<string> OfFSharpType(Type type)
{
    var kind = KindOf(type);
    if (kind is not (Construct.Record or Construct.Union or Construct.Module))
    {
        yield break;
    }

    var scope = Attribute(type, "RequireQualifiedAccess") is not null ? "requires qualified access"
        : kind != Construct.Module ? "puts its labels in scope"
        : Attribute(type, "AutoOpen") is not null ? "is opened automatically"
        : "can be opened";
    yield return $"{type}: {scope}";
    if (kind == Construct.Record)
    {
        yield return $"{type}: has exactly the fields {List(InOrder(type.GetProperties(Declared), Construct.Field).Select(field => $"{field.Name}: {field.PropertyType}"))}";
    }

    if (kind == Construct.Union)
    {
        var cases = InOrder(type.GetMethods(Declared), Construct.UnionCase).Select(maker =>
            $"{Regex.Replace(maker.Name, "^(get_|New)", "")}({List(maker.GetParameters().Select(field => $"{field.Name?.TrimStart('_')}: {field.ParameterType}"))})");
        yield return $"{type}: has exactly the cases {List(cases)}";
    }

    if (kind == Construct.Module && Attribute(type, "AutoOpen") is not null)
    {
        foreach (var member in type.GetMembers(Declared).Where(member => !IsAccessor(member)))
        {
            yield return $"{type}.{member.Name}: is in scope as {SourceName(member)}";
        }
    }
}

// The F# compiler does not always mark an accessor as special.
static bool IsAccessor(MemberInfo member) => Regex.IsMatch(member.Name, "^[gs]et_");

static string SourceName(MemberInfo member) => Attribute(member, "CompilationSourceName") is [string name] ? name : member.Name;

IEnumerable<string> OfType(Type type)
{
    if (Attribute(type, "Obsolete") is null)
    {
        yield return $"{type}: is not obsolete";
    }

    if (!type.IsAbstract && type.GetConstructors().Length > 0)
    {
        var required = type.GetMembers().Where(member => member is not Type && Attribute(member, "RequiredMember") is not null);
        yield return $"{type}: requires exactly the members [{List(required.Select(member => member.Name).Order(StringComparer.Ordinal))}]";
    }

    // A constant is copied into the programs that use it. This covers the values of enumerations.
    foreach (var field in type.GetFields(Declared).Where(field => field.IsLiteral))
    {
        yield return $"{type}.{field.Name}: equals {field.GetRawConstantValue()}";
    }

    foreach (var property in type.GetProperties(Declared))
    {
        if (Attribute(property, "Obsolete") is null)
        {
            yield return $"{type}.{property.Name}: is not obsolete";
        }

        if (property.GetSetMethod() is { } setter)
        {
            yield return $"{type}.{property.Name}: has {(setter.ReturnParameter.GetRequiredCustomModifiers().Length > 0 ? "init" : "set")}";
        }
    }

    foreach (var method in type.GetMembers(Declared).OfType<MethodBase>())
    {
        foreach (var promise in OfMethod(method))
        {
            yield return $"{Signature(method)}: {promise}";
        }
    }
}

IEnumerable<string> OfMethod(MethodBase method)
{
    if (Attribute(method, "Obsolete") is null)
    {
        yield return "is not obsolete";
    }

    if (Attribute(method, "Extension") is not null)
    {
        yield return "is an extension method";
    }

    // Curried and tupled arguments compile to the same method, and differ only in this attribute.
    if (Attribute(method.DeclaringType!, "CompilationMapping") is not null && !IsAccessor(method))
    {
        var groups = Attribute(method, "CompilationArgumentCounts") is [IEnumerable<CustomAttributeTypedArgument> counts]
            ? List(counts.Select(count => count.Value))
            : $"{method.GetParameters().Length}";
        yield return $"is {SourceName(method)} in F#, with arguments in groups of {groups}";
    }

    if (method is MethodInfo { ReturnType.IsValueType: false, ReturnParameter: var result } && nullability.Create(result).ReadState == NullabilityState.NotNull)
    {
        yield return "never returns null";
    }

    foreach (var parameter in method.GetParameters())
    {
        if (parameter.IsOptional)
        {
            yield return $"{parameter.Name} defaults to {parameter.RawDefaultValue ?? "null"}";
        }

        if (parameter.CustomAttributes.Any(attribute => attribute.AttributeType.Name is "ParamArrayAttribute" or "ParamCollectionAttribute"))
        {
            yield return $"{parameter.Name} is params";
        }

        if (!parameter.ParameterType.IsValueType && nullability.Create(parameter).WriteState == NullabilityState.Nullable)
        {
            yield return $"{parameter.Name} may be null";
        }
    }

    if ((method as MethodInfo)?.ReturnParameter.GetCustomAttribute<TupleElementNamesAttribute>() is { } tuple)
    {
        yield return $"returns a tuple of {List(tuple.TransformNames)}";
    }
}

// Each build has its own System.CommandLine, so its objects are used dynamically. No command is run, so none needs a real terminal.
object RootCommand()
{
    var commands = Load("Geostat.Cli").EntryPoint?.DeclaringType?.GetMethod("Commands", Declared | BindingFlags.NonPublic)
        ?? throw new MissingMethodException("The tool has no Program.Commands. Tell Promises.cs where its root command is made now.");
    return commands.Invoke(null, [.. commands.GetParameters().Select(parameter => RuntimeHelpers.GetUninitializedObject(parameter.ParameterType))])!;
}

static IEnumerable<string> OfCommand(dynamic command, string path)
{
    List<dynamic> options = [.. (IEnumerable<dynamic>)command.Options];
    var required = options.Where(option => option.Required).Select(option => (string)option.Name).Order(StringComparer.Ordinal);
    List<string> promises = [$"{path}: requires exactly the options [{List(required)}]"];
    List<dynamic> operands = [.. (IEnumerable<dynamic>)command.Arguments];
    var (fewest, most) = (operands.Sum(operand => (int)operand.Arity.MinimumNumberOfValues), operands.Sum(operand => (int)operand.Arity.MaximumNumberOfValues));
    promises.AddRange(Counts(fewest, most).Select(count => $"{path}: takes {count} operands"));
    foreach (var option in options)
    {
        string[] names = [option.Name, .. (IEnumerable<string>)option.Aliases];
        promises.AddRange(names.SelectMany(name => OfOption((object)option).Select(promise => $"{path} {name}: {promise}")));
    }

    foreach (var subcommand in command.Subcommands)
    {
        string[] names = [subcommand.Name, .. (IEnumerable<string>)subcommand.Aliases];
        promises.AddRange(names.SelectMany(name => OfCommand((object)subcommand, $"{path} {name}")));
    }

    return promises;
}

static IEnumerable<string> OfOption(dynamic option)
{
    var counts = Counts((int)option.Arity.MinimumNumberOfValues, (int)option.Arity.MaximumNumberOfValues).Select(count => $"takes {count} values");

    // The help shows an option's choices as a|b|c, and a placeholder in capitals.
    var choices = ((string?)option.HelpName ?? "").Split('|').Where(word => word.Length > 0 && !word.Any(char.IsUpper));
    return counts.Concat(choices.Select(choice => $"takes the choice {choice}"));
}

// A sentence for each count that is allowed, so that a wider range passes. Three stands for any larger number.
static IEnumerable<int> Counts(int fewest, int most) => Enumerable.Range(0, 4).Where(count => count >= fewest && count <= most);

/// <summary>The values of F#'s <c>SourceConstructFlags</c> that matter here.</summary>
internal enum Construct
{
    None = 0,
    Union = 1,
    Record = 2,
    Field = 4,
    Module = 7,
    UnionCase = 8,
}
