namespace Geostat;

/// <summary>How a date such as 03/04/2024 is read.</summary>
public enum DateOrder
{
    /// <summary>As the 3rd of April.</summary>
    DayFirst,

    /// <summary>As the 4th of March.</summary>
    MonthFirst,
}
