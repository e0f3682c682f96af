// A web service, for a project from `dotnet new web` with the package Geostat.IO. Post a table to /surveys?formula=zinc~1, and then get
// /surveys/ID/report.html, model.json, map.tif or predictions.csv.
using Geostat;
using Geostat.IO;

var app = WebApplication.Create(args);
var root = Path.GetFullPath("surveys");

app.MapPost("/surveys", async (string formula, Stream body, CancellationToken cancellation) =>
{
    var id = Guid.NewGuid();
    var folder = Directory.CreateDirectory(Path.Combine(root, $"{id}")).FullName;
    var upload = Path.Combine(folder, "upload.csv");
    try
    {
        await using (var file = File.Create(upload))
        {
            await body.CopyToAsync(file, cancellation);
        }

        var model = new SpatialModel(Covariance.Exponential(), Anisotropy.None) { Trend = Trend.Formula(formula) };
        var report = Report.Analyze(folder, Survey.FromTable(TableFile.Read(upload)), model, cancellationToken: cancellation);
        return Results.Ok(new { id, report.Findings, report.Warnings });
    }
    catch (GeostatException refusal)
    {
        Directory.Delete(folder, recursive: true);
        return Results.BadRequest(refusal.Message.Replace(upload, "the table", StringComparison.Ordinal));
    }
});

app.MapGet("/surveys/{id:guid}/{name}", (Guid id, string name) =>
    name is "report.html" or "model.json" or "map.tif" or "predictions.csv" && Path.Combine(root, $"{id}", name) is var path && File.Exists(path)
        ? Results.File(path, name == "report.html" ? "text/html" : null)
        : Results.NotFound());

app.Run();
