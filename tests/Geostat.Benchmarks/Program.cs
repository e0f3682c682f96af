using Geostat.Benchmarks;

var studies = typeof(IStudy).Assembly.GetTypes()
    .Where(type => type.IsClass && type.IsAssignableTo(typeof(IStudy)))
    .Select(type => (IStudy)Activator.CreateInstance(type)!)
    .OrderBy(study => study.Name, StringComparer.Ordinal)
    .ToList();

if (studies.Find(study => study.Name == args.FirstOrDefault()) is { } chosen)
{
    chosen.Run(args[1..]);
    return 0;
}

Console.Error.WriteLine("Usage: dotnet run -c Release --project tests/Geostat.Benchmarks -- STUDY");
studies.ForEach(study => Console.Error.WriteLine($"  {study.Name,-22}{study.Description}"));
return 2;
