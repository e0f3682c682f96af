using static Geostat.IO.CoordinateSystems.Parameter;

namespace Geostat.IO.CoordinateSystems;

/// <summary>What OGC, ESRI and EPSG call the projections and their parameters. Names are looked up by <see cref="WktNode.Key"/>.</summary>
internal static class ProjectionNames
{
    public static Method MethodOf(string key) => key switch
    {
        "transversemercator" or "gausskruger" or "transversemercatorsouthorientated" or "transversemercatorcomplex" => Method.TransverseMercator,
        "lambertconformalconic" or "lambertconformalconic1sp" or "lambertconformalconic2sp"
            or "lambertconicconformal1sp" or "lambertconicconformal2sp" => Method.LambertConic,
        "albers" or "albersconicequalarea" or "albersequalarea" => Method.Albers,
        "lambertazimuthalequalarea" => Method.LambertAzimuthal,
        "cylindricalequalarea" or "lambertcylindricalequalarea" or "behrmann" => Method.CylindricalEqualArea,
        "polarstereographic" or "polarstereographicvarianta" or "polarstereographicvariantb"
            or "stereographic" or "stereographicnorthpole" or "stereographicsouthpole" => Method.PolarStereographic,
        "obliquestereographic" or "doublestereographic" => Method.ObliqueStereographic,
        "mercator" or "mercator1sp" or "mercator2sp" or "mercatorvarianta" or "mercatorvariantb" => Method.Mercator,
        "popularvisualisationpseudomercator" or "mercatorauxiliarysphere" => Method.WebMercator,
        "hotineobliquemercator" or "hotineobliquemercatorvarianta" or "hotineobliquemercatorazimuthnaturalorigin"
            or "rectifiedskeworthomorphicnaturalorigin" => Method.HotineNaturalOrigin,
        "hotineobliquemercatorazimuthcenter" or "hotineobliquemercatorvariantb" or "rectifiedskeworthomorphiccenter" => Method.HotineCentre,
        "cassini" or "cassinisoldner" => Method.Cassini,
        "polyconic" or "americanpolyconic" => Method.Polyconic,
        "krovaknorthorientated" => Method.Krovak,
        _ => Method.Unsupported,
    };

    /// <summary>One name for a method that is not supported, where the dialects have several.</summary>
    public static string Usual(string name) => WktNode.Key(name) switch
    {
        "equidistantcylindrical" or "equidistantcylindricalspherical" or "platecarree" => "equirectangular",
        "vandergrinteni" => "vandergrinten",
        "modifiedazimuthalequidistant" => "azimuthalequidistant",
        "geostationarysatellitesweepy" => "geostationarysatellite",
        var key => key,
    };

    public static Parameter? ParameterOf(string key) => key switch
    {
        "latitudeoforigin" or "latitudeofcenter" or "latitudeofnaturalorigin" or "latitudeoffalseorigin" or "latitudeofprojectioncentre" => Latitude,
        "centralmeridian" or "longitudeofcenter" or "longitudeoforigin" or "longitudeofnaturalorigin" or "longitudeoffalseorigin"
            or "longitudeofprojectioncentre" => Longitude,
        "standardparallel1" or "latitudeof1ststandardparallel" or "latitudeofstandardparallel" or "pseudostandardparallel1"
            or "latitudeofpseudostandardparallel" => Parallel1,
        "standardparallel2" or "latitudeof2ndstandardparallel" => Parallel2,
        "scalefactor" or "scalefactoratnaturalorigin" or "scalefactoroninitialline" or "scalefactoratprojectioncentre"
            or "scalefactoronpseudostandardparallel" => Scale,
        "azimuth" or "azimuthofinitialline" or "azimuthatprojectioncentre" or "colatitudeofconeaxis" => Azimuth,
        "rectifiedgridangle" or "anglefromrectifiedtoskewgrid" or "xyplanerotation" => GridAngle,
        "falseeasting" or "eastingatfalseorigin" or "eastingatprojectioncentre" => FalseEasting,
        "falsenorthing" or "northingatfalseorigin" or "northingatprojectioncentre" => FalseNorthing,
        _ => null,
    };

    /// <summary>The method and its parameters, without the false origin, as OGC's WKT 1 has them. ProjNET reads the same names.</summary>
    public static (string Method, (string Name, double Value)[] Parameters) Ogc(Projection p)
    {
        var (latitude, longitude, scale) = (("latitude_of_origin", p[Latitude]), ("central_meridian", p[Longitude]), ("scale_factor", Math.Abs(p[Scale])));
        var (first, second) = (("standard_parallel_1", p[Parallel1]), ("standard_parallel_2", p[Parallel2]));
        (string, double)[] centre = [("latitude_of_center", p[Latitude]), ("longitude_of_center", p[Longitude])];
        (string, double)[] oblique = [.. centre, ("azimuth", p[Azimuth]), ("rectified_grid_angle", p[GridAngle]), scale];
        return p.Method switch
        {
            Method.TransverseMercator => (p[Scale] < 0 ? "Transverse_Mercator_South_Orientated" : "Transverse_Mercator", [latitude, longitude, scale]),
            Method.LambertConic when p[Parallel1] == p[Latitude] && p[Parallel2] == p[Latitude] => ("Lambert_Conformal_Conic_1SP", [latitude, longitude, scale]),
            Method.LambertConic when p[Scale] != 1 => ("Lambert_Conformal_Conic", [latitude, longitude, first, second, scale]),
            Method.LambertConic => ("Lambert_Conformal_Conic_2SP", [latitude, longitude, first, second]),
            Method.Albers => ("Albers_Conic_Equal_Area", [.. centre, first, second]),
            Method.LambertAzimuthal => ("Lambert_Azimuthal_Equal_Area", centre),
            Method.CylindricalEqualArea => ("Cylindrical_Equal_Area", [first, longitude]),
            Method.PolarStereographic => ("Polar_Stereographic", [latitude, longitude, scale]),
            Method.ObliqueStereographic => ("Oblique_Stereographic", [latitude, longitude, scale]),
            Method.Mercator or Method.WebMercator => ("Mercator_1SP", [longitude, scale]),
            Method.HotineNaturalOrigin => ("Hotine_Oblique_Mercator", oblique),
            Method.HotineCentre => ("Hotine_Oblique_Mercator_Azimuth_Center", oblique),
            Method.Cassini => ("Cassini_Soldner", [latitude, longitude]),
            Method.Polyconic => ("Polyconic", [latitude, longitude]),
            Method.Krovak => ("Krovak", [.. centre, ("azimuth", p[Azimuth]), ("pseudo_standard_parallel_1", p[Parallel1]), scale]),
            _ => throw new ArgumentException("The projection is not supported.", nameof(p)),
        };
    }

    /// <summary>The same as a .prj file has them.</summary>
    public static (string Method, (string Name, double Value)[] Parameters) Esri(Projection p, Ellipsoid ellipsoid)
    {
        var (latitude, longitude, scale) = (("Latitude_Of_Origin", p[Latitude]), ("Central_Meridian", p[Longitude]), ("Scale_Factor", p[Scale]));
        var (first, second) = (("Standard_Parallel_1", p[Parallel1]), ("Standard_Parallel_2", p[Parallel2]));
        (string, double)[] oblique = [scale, ("Azimuth", p[Azimuth]), ("Longitude_Of_Center", p[Longitude]), ("Latitude_Of_Center", p[Latitude])];
        var origin = p.Method == Method.HotineCentre ? "Center" : "Natural_Origin";
        return p.Method switch
        {
            Method.TransverseMercator when p[Scale] > 0 => ("Transverse_Mercator", [longitude, scale, latitude]),
            Method.LambertConic when p[Parallel1] == p[Parallel2] => ("Lambert_Conformal_Conic", [longitude, first, scale, latitude]),
            Method.LambertConic when p[Scale] == 1 => ("Lambert_Conformal_Conic", [longitude, first, second, latitude]),
            Method.Albers => ("Albers", [longitude, first, second, latitude]),
            Method.LambertAzimuthal => ("Lambert_Azimuthal_Equal_Area", [longitude, latitude]),
            Method.PolarStereographic when p[Scale] != 1 => ("Stereographic", [longitude, scale, latitude]),
            Method.PolarStereographic => (p[Latitude] > 0 ? "Stereographic_North_Pole" : "Stereographic_South_Pole", [longitude, ("Standard_Parallel_1", p[Latitude])]),
            Method.ObliqueStereographic => ("Double_Stereographic", [longitude, scale, latitude]),
            Method.Mercator when p[Scale] <= 1 => ("Mercator", [longitude, ("Standard_Parallel_1", TrueParallel(p[Scale], ellipsoid))]),
            Method.WebMercator => ("Mercator_Auxiliary_Sphere", [longitude, first, ("Auxiliary_Sphere_Type", 0)]),
            Method.HotineCentre or Method.HotineNaturalOrigin when p[GridAngle] == p[Azimuth] => ("Hotine_Oblique_Mercator_Azimuth_" + origin, oblique),
            Method.HotineCentre or Method.HotineNaturalOrigin => ("Rectified_Skew_Orthomorphic_" + origin, [.. oblique, ("XY_Plane_Rotation", p[GridAngle])]),
            Method.Cassini => ("Cassini", [longitude, scale, latitude]),
            Method.Krovak => ("Krovak", [("Pseudo_Standard_Parallel_1", p[Parallel1]), .. oblique, ("X_Scale", -1), ("Y_Scale", 1), ("XY_Plane_Rotation", 90)]),
            _ => Ogc(p),
        };
    }

    /// <summary>The latitude at which a Mercator with this scale at the equator is true to scale.</summary>
    private static double TrueParallel(double scale, Ellipsoid ellipsoid) =>
        double.RadiansToDegrees(Math.Asin(Math.Sqrt((1 - (scale * scale)) / (1 - (scale * scale * ellipsoid.EccentricitySquared)))));
}
