import { sql, t } from 'hdbc';
import * as r from 'hdbc/relational';
// What `hdbc generate` writes for Chinook. It exists only in the test, which type-checks this file against it.
import type * as Chinook from './chinook-tables';

/**
 * A typed query, and SQL that must give the same values in the same order. The SQL has Chinook's PascalCase names.
 * In it, BIN(x) is text compared by code point, and `||` is concatenation.
 */
export type Pair = [name: string, query: unknown, sql: string, params?: object];

export function chinookQueries(tables: typeof Chinook): Pair[] {
  const { Album, Artist, Customer, Employee, Genre, Invoice, InvoiceLine, PlaylistTrack, Track } = tables;
  const { and, count, desc, eq, from, gt, lt, over, param, scalar, sum, value } = r;
  const tracks = from({ x: Track });
  const invoices = from({ x: Invoice });
  const customers = from({ x: Customer });
  const employees = from({ x: Employee });
  type TrackColumns = r.ColumnsOf<typeof Track>;
  const trackIds = (condition: (x: TrackColumns) => r.Expr<boolean | null, 'row' | object>) =>
    tracks
      .where(({ x }) => condition(x))
      .orderBy(({ x }) => x.trackId)
      .select(({ x }) => x.trackId);
  const firstTracks = (choose: (x: TrackColumns) => Record<string, r.Expr<unknown, 'row' | 'window'>>) =>
    tracks
      .orderBy(({ x }) => x.trackId)
      .select(({ x }) => choose(x))
      .limit(300);
  const sorted = <T>(relation: r.Relation<T, object, 'value'>) => relation.orderBy((row) => row);
  const customerCities = customers.select(({ x }) => x.city);
  const employeeCities = employees.select(({ x }) => x.city);
  const ids = (condition: string) => `SELECT TrackId FROM Track WHERE ${condition} ORDER BY 1`;
  const first = (columns: string) => `SELECT ${columns} FROM Track ORDER BY TrackId LIMIT 300`;
  const cityCounts = `(SELECT City, (SELECT COUNT(*) FROM Customer c WHERE BIN(c.City) = u.City) a, (SELECT COUNT(*) FROM Employee e WHERE BIN(e.City) = u.City) b
    FROM (SELECT BIN(City) City FROM Customer UNION SELECT BIN(City) FROM Employee) u) cities`;
  const copies = (number: string) =>
    `SELECT City FROM ${cityCounts} JOIN Genre ON GenreId <= ${number} ORDER BY BIN(City)`;
  const genreAndMedia = ({ x }: { x: TrackColumns }) => ({ genre: x.genreId, media: x.mediaTypeId });
  const counted = (groups: r.Grouped<Record<'genre' | 'media', r.Expr<number | null, never>>>) =>
    groups
      .select(({ genre, media }) => ({ genre: r.coalesce(genre, 0), media: r.coalesce(media, 0), n: count() }))
      .orderBy(({ genre, media }) => [genre, media]);
  const [both, genres, media, neither] = [
    'SELECT GenreId, MediaTypeId, COUNT(*) FROM Track GROUP BY GenreId, MediaTypeId',
    'SELECT GenreId, 0, COUNT(*) FROM Track GROUP BY GenreId',
    'SELECT 0, MediaTypeId, COUNT(*) FROM Track GROUP BY MediaTypeId',
    'SELECT 0, 0, COUNT(*) FROM Track',
  ];
  const sales = from({ line: InvoiceLine })
    .join({ track: Track }, ({ line, track }) => eq(line.trackId, track.trackId))
    .join({ genre: Genre }, ({ track, genre }) => eq(track.genreId, genre.genreId))
    .groupBy(({ genre }) => ({ name: genre.name }))
    .select(({ name, line }) => ({ name, sold: sum(r.mul(line.unitPrice, line.quantity)) }));
  const albumSizes = r.cte(tracks.groupBy(({ x }) => ({ id: x.albumId })).select(({ id }) => ({ id, n: count() })));

  return [
    ['select by primary key', r.selectByKey(Album), 'SELECT * FROM Album WHERE AlbumId = 7', { albumId: 7 }],
    [
      'select by composite key',
      r.selectByKey(PlaylistTrack),
      'SELECT * FROM PlaylistTrack WHERE PlaylistId = 1 AND TrackId = 3',
      { playlistId: 1, trackId: 3 },
    ],
    [
      'whole rows',
      invoices.orderBy(({ x }) => x.invoiceId).select(({ x }) => x),
      'SELECT * FROM Invoice ORDER BY InvoiceId',
    ],
    [
      'comparison and logic',
      trackIds((x) => r.or(and(gt(x.milliseconds, 600_000), r.ne(x.genreId, 1)), r.not(r.gte(x.bytes, 400_000)))),
      ids('(Milliseconds > 600000 AND GenreId <> 1) OR NOT Bytes >= 400000'),
    ],
    [
      'named parameters and between',
      trackIds((x) => r.between(x.albumId, param('lo', t.int), param('hi', t.int))),
      ids('AlbumId BETWEEN 3 AND 9'),
      { hi: 9, lo: 3 },
    ],
    ['a decimal comparison', trackIds((x) => gt(x.unitPrice, '0.99')), ids('UnitPrice > 1')],
    [
      'a time comparison',
      sorted(invoices.where(({ x }) => r.lte(x.invoiceDate, '2021-02-01T00:00:00')).select(({ x }) => x.invoiceId)),
      "SELECT InvoiceId FROM Invoice WHERE InvoiceDate <= '2021-02-01 00:00:00' ORDER BY 1",
    ],
    ['like with a question mark', trackIds((x) => r.like(x.name, '%?%')), ids("REPLACE(Name, '?', '') <> Name")],
    [
      'like with case',
      trackIds((x) => r.like(x.name, '%love%')),
      ids("LENGTH(REPLACE(Name, 'love', '')) < LENGTH(Name)"),
    ],
    ['in a list', trackIds((x) => r.inList(x.genreId, [5, 25, 99])), ids('GenreId IN (5, 25, 99)')],
    [
      'in a subquery',
      trackIds((x) =>
        r.inQuery(
          x.trackId,
          from({ x: InvoiceLine }).select(({ x }) => x.trackId),
        ),
      ),
      ids('TrackId IN (SELECT TrackId FROM InvoiceLine)'),
    ],
    ['null tests', trackIds((x) => r.isNull(x.composer)), ids('Composer IS NULL')],
    [
      'a scalar subquery',
      trackIds((x) => gt(x.milliseconds, scalar(tracks.select(({ x: y }) => r.avg(y.milliseconds))))),
      ids('Milliseconds > (SELECT AVG(Milliseconds) FROM Track)'),
    ],
    [
      'arithmetic',
      firstTracks((x) => ({
        a: r.sub(r.mul(x.bytes, 1000), x.trackId),
        b: r.quot(x.milliseconds, 1000),
        c: r.rem(x.milliseconds, 1000),
      })),
      first(
        '(Bytes + 5000000000 - 5000000000) * 1000 - TrackId, (Milliseconds - Milliseconds % 1000) / 1000, Milliseconds % 1000',
      ),
    ],
    [
      'concatenation and coalesce',
      firstTracks((x) => ({ a: r.concat(x.name, x.composer), b: r.coalesce(x.composer, 'unknown') })),
      first("Name || Composer, COALESCE(Composer, 'unknown')"),
    ],
    [
      'both CASE forms',
      firstTracks((x) => ({
        a: r.caseWhen([[lt(x.milliseconds, 200_000), 'short']], 'long'),
        b: r.caseOf(x.genreId, [
          [1, 10],
          [2, 20],
        ]),
      })),
      first(
        "CASE WHEN Milliseconds < 200000 THEN 'short' ELSE 'long' END, CASE GenreId WHEN 1 THEN 10 WHEN 2 THEN 20 END",
      ),
    ],
    [
      'casts',
      firstTracks((x) => ({
        a: r.concat('#', r.cast(x.trackId, t.string)),
        b: r.cast(r.mul(x.unitPrice, 100), t.int),
      })),
      first("'#' || TrackId, ROUND(UnitPrice * 100)"),
    ],
    [
      'an escape through sql',
      firstTracks((x) => ({ a: r.sqlExpr(t.int, sql`ABS(${x.trackId} - ${150})`) })),
      first('ABS(TrackId - 150)'),
    ],
    [
      'distinct',
      sorted(tracks.select(({ x }) => x.name).distinct()),
      'SELECT DISTINCT BIN(Name) FROM Track ORDER BY 1',
    ],
    [
      'nulls first, limit and offset',
      customers
        .orderBy(({ x }) => [r.asc(x.company, { nulls: 'first' }), x.customerId])
        .select(({ x }) => x.customerId)
        .limit(12)
        .offset(44),
      'SELECT CustomerId FROM Customer ORDER BY Company IS NOT NULL, BIN(Company), CustomerId LIMIT 12 OFFSET 44',
    ],
    [
      'an inner join with nested objects',
      from({ album: Album })
        .join({ artist: Artist }, ({ album, artist }) => eq(album.artistId, artist.artistId))
        .orderBy(({ album }) => album.albumId)
        .select(({ album, artist }) => ({ album: { title: album.title, artist } })),
      'SELECT Title, Artist.* FROM Album JOIN Artist ON Album.ArtistId = Artist.ArtistId ORDER BY AlbumId',
    ],
    [
      'a left self join',
      employees
        .leftJoin({ boss: Employee }, ({ x, boss }) => eq(x.reportsTo, boss.employeeId))
        .orderBy(({ x }) => x.employeeId)
        .select(({ x, boss }) => ({ a: x.title, b: boss.title })),
      'SELECT x.Title, boss.Title FROM Employee x LEFT JOIN Employee boss ON x.ReportsTo = boss.EmployeeId ORDER BY x.EmployeeId',
    ],
    [
      'a right join',
      sorted(
        from({ album: Album })
          .rightJoin({ artist: Artist }, ({ album, artist }) => eq(album.artistId, artist.artistId))
          .where(({ album }) => r.isNull(album.albumId))
          .select(({ artist }) => artist.artistId),
      ),
      'SELECT ArtistId FROM Artist WHERE ArtistId NOT IN (SELECT ArtistId FROM Album) ORDER BY 1',
    ],
    [
      'a full join',
      customers
        .fullJoin({ e: Employee }, ({ x, e }) => eq(x.city, e.city))
        .select(({ x, e }) => ({ c: r.coalesce(x.customerId, 0), e: r.coalesce(e.employeeId, 0) }))
        .orderBy(({ c, e }) => [c, e]),
      'SELECT CustomerId, COALESCE(EmployeeId, 0) FROM Customer c LEFT JOIN Employee e ON c.City = e.City UNION ALL SELECT 0, EmployeeId FROM Employee WHERE City NOT IN (SELECT City FROM Customer) ORDER BY 1, 2',
    ],
    [
      'exists',
      trackIds((x) =>
        r.exists(
          from({ x: PlaylistTrack })
            .where(({ x: y }) => and(eq(y.trackId, x.trackId), eq(y.playlistId, 16)))
            .select(() => value(1)),
        ),
      ),
      ids('TrackId IN (SELECT TrackId FROM PlaylistTrack WHERE PlaylistId = 16)'),
    ],
    [
      'a correlated subquery',
      customers
        .orderBy(({ x }) => x.customerId)
        .select(({ x }) =>
          scalar(invoices.where(({ x: y }) => eq(y.customerId, x.customerId)).select(({ x: y }) => sum(y.total))),
        ),
      'SELECT ROUND(SUM(Total), 2) FROM Invoice GROUP BY CustomerId ORDER BY CustomerId',
    ],
    ['union', sorted(customerCities.union(employeeCities)), copies('1')],
    ['union all', sorted(customerCities.unionAll(employeeCities)), copies('a + b')],
    ['intersect', sorted(customerCities.intersect(employeeCities)), copies('SIGN(a * b)')],
    ['intersect all', sorted(employeeCities.intersectAll(employeeCities.unionAll(customerCities))), copies('b')],
    ['except', sorted(customerCities.except(employeeCities)), copies('1 - SIGN(b)')],
    ['except all', sorted(customerCities.exceptAll(employeeCities)), copies('a - b')],
    [
      'aggregates',
      invoices.select(({ x }) => ({
        a: count(),
        b: count(x.billingState),
        c: r.countDistinct(x.total),
        d: r.min(x.total),
        e: r.max(x.total),
        f: r.max(x.invoiceDate),
      })),
      'SELECT COUNT(*), COUNT(BillingState), COUNT(DISTINCT Total), MIN(Total), MAX(Total), MAX(InvoiceDate) FROM Invoice',
    ],
    [
      'group by and having',
      invoices
        .groupBy(({ x }) => ({ country: x.billingCountry }))
        .having(({ x }) => gt(sum(x.total), '100'))
        .select(({ country, x }) => ({ country, total: sum(x.total) }))
        .orderBy(({ total }) => desc(total)),
      'SELECT BillingCountry, ROUND(SUM(Total), 2) FROM Invoice GROUP BY BillingCountry HAVING SUM(Total) > 100 ORDER BY 2 DESC',
    ],
    [
      'the best-selling genres',
      sales.orderBy(({ sold }) => desc(sold)).limit(3),
      "SELECT 'Rock', 826.65 UNION ALL SELECT 'Latin', 382.14 UNION ALL SELECT 'Metal', 261.36 ORDER BY 2 DESC",
    ],
    ['rollup', counted(tracks.rollup(genreAndMedia)), `${[both, genres, neither].join(' UNION ALL ')} ORDER BY 1, 2`],
    [
      'cube',
      counted(tracks.cube(genreAndMedia)),
      `${[both, genres, media, neither].join(' UNION ALL ')} ORDER BY 1, 2`,
    ],
    [
      'grouping sets',
      counted(tracks.groupingSets(genreAndMedia, [['genre'], ['media']])),
      `${genres} UNION ALL ${media} ORDER BY 1, 2`,
    ],
    [
      'row number, rank and dense rank',
      firstTracks((x) => ({
        a: over(r.rowNumber(), { partitionBy: x.albumId, orderBy: desc(x.trackId) }),
        b: over(r.rank(), { orderBy: x.albumId }),
        c: over(r.denseRank(), { orderBy: x.albumId }),
      })),
      first(
        'ROW_NUMBER() OVER (PARTITION BY AlbumId ORDER BY TrackId DESC), RANK() OVER (ORDER BY AlbumId), DENSE_RANK() OVER (ORDER BY AlbumId)',
      ),
    ],
    [
      'percent rank and cume dist',
      firstTracks((x) => ({
        a: over(r.percentRank(), { orderBy: x.genreId }),
        b: over(r.cumeDist(), { orderBy: x.genreId }),
      })),
      first('PERCENT_RANK() OVER (ORDER BY GenreId), CUME_DIST() OVER (ORDER BY GenreId)'),
    ],
    [
      'a running total',
      invoices
        .orderBy(({ x }) => x.invoiceId)
        .select(({ x }) => over(sum(x.total), { partitionBy: x.customerId, orderBy: x.invoiceId })),
      'SELECT ROUND(SUM(Total) OVER (PARTITION BY CustomerId ORDER BY InvoiceId), 2) FROM Invoice ORDER BY InvoiceId',
    ],
    [
      'a CTE, joined and used as a subquery',
      from({ size: albumSizes })
        .join({ album: Album }, ({ size, album }) => eq(size.id, album.albumId))
        .where(({ size }) => eq(size.n, scalar(from({ x: albumSizes }).select(({ x }) => r.max(x.n)))))
        .select(({ album }) => album.title),
      'SELECT Title FROM Album JOIN Track ON Album.AlbumId = Track.AlbumId GROUP BY Album.AlbumId, Title ORDER BY COUNT(*) DESC LIMIT 1',
    ],
    [
      'a recursive CTE',
      r
        .recursive(
          employees.where(({ x }) => r.isNull(x.reportsTo)).select(({ x }) => ({ id: x.employeeId, depth: value(0) })),
          (above) =>
            employees
              .join({ above }, ({ x, above }) => eq(x.reportsTo, above.id))
              .select(({ x, above }) => ({ id: x.employeeId, depth: r.add(above.depth, 1) })),
        )
        .orderBy(({ id }) => id),
      'WITH RECURSIVE r (id, depth) AS (SELECT EmployeeId, 0 FROM Employee WHERE ReportsTo IS NULL UNION ALL SELECT EmployeeId, depth + 1 FROM Employee JOIN r ON ReportsTo = id) SELECT * FROM r ORDER BY id',
    ],
  ];
}
