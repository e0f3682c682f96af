// Run from the root of the checkout: dotnet run docs/samples/lattices.cs
#:project ../../src/Geostat.IO
#:property PublishAot=false

using Geostat;

double[,] simulated = DoublyGeometric.Simulate(rows: 20, columns: 25, lambda: 0.6, nu: 0.4);
Survey survey = Lattice.CreateSurvey(simulated);
Console.WriteLine(DoublyGeometric.Fit(survey).TestLikelihoodRatio());
Console.WriteLine(VariogramComparison.Of(survey).Test(VariogramStatistic.LagOne));
