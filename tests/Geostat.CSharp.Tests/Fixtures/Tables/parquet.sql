-- Makes the Parquet fixtures, in DuckDB 1.5.
copy (select typed.* from range(4) as numbers(n) left join (select
    1.5::double as double, 0.1::float as float, (-3)::tinyint as tiny, 4000000000::uinteger as unsigned, 9::bigint as long,
    (-12345.678)::decimal(38, 10) as decimal, 18000000000000000001::ubigint as identifier, true as flag, 'argile sablée' as text,
    date '2024-03-01' as date, timestamp '2024-03-01 12:30:00.25' as local, timestamptz '2024-03-01 12:30:00+02' as zoned,
    '2024-03-01 12:30:00.123456789'::timestamp_ns as nanoseconds, time '12:30:01' as time, '550e8400-e29b-41d4-a716-446655440000'::uuid as uuid,
    'ab'::blob as bytes, [1, 2] as list, {a: 1} as struct) as typed on n % 2 = 1 order by n) to 'types.parquet' (compression zstd);
copy (select st_aswkb(place::geometry) as place, zinc from (values ('POINT (500000 5500000)', 7), ('POINT (500010.5 5500020)', 8)) as sites(place, zinc))
    to 'points.parquet' (kv_metadata {geo: '{"version": "1.1.0", "primary_column": "place", "columns": {"place": {"encoding": "WKB", "geometry_types": ["Point"], "crs": {"id": {"authority": "EPSG", "code": 32633}}}}}'});
copy (select 'POLYGON ((0 0, 4 0, 4 4, 0 0))'::geometry as geometry) to 'triangle.parquet';
