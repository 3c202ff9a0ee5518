/** Each rewrite of a plan against the plan as it was written, on tables with NULLs, repeated keys and extreme values. */

import fc from "fast-check";
import { Client } from "../support/client";
import { startServer, type TestServer } from "../support/server";

const RUNS = { seed: 21, numRuns: Number(process.env.FUZZ_RUNS ?? 7), endOnFailure: true };

let server: TestServer;
let [plain, forced, usual]: Client[] = [];

const pick = (values: string, salt: number) =>
  `element_at(array(${values}), pmod(hash(id, ${salt}), size(array(${values}))) + 1)`;

const TABLES = [
  `sales PARTITIONED BY (zone) AS SELECT ${pick("1, 2, 3, 4, 9, NULL", 1)} AS shop, ${pick("1, 2, 3, 7, NULL", 2)} AS day,
    ${pick("0, 1, -5, 2147483647, NULL", 3)} AS units, ${pick("9223372036854775807, -9223372036854775808, 3, NULL", 4)} AS big,
    CAST(${pick("9999999999999.99, -0.01, 12.50, 0, NULL", 5)} AS DECIMAL(15, 2)) AS price, ${pick("0D, 1.5D, NULL", 6)} AS weight,
    ${pick("'1', 'x', '', NULL", 7)} AS note, ${pick("'n', 's'", 8)} AS zone FROM range(300) WHERE id % 60 != 7
    UNION ALL SELECT 5, 3, NULL, NULL, NULL, NULL, NULL, 'n'`,
  `shops AS FROM VALUES (1, 'a', 10), (2, 'a', 20), (2, 'b', 20), (3, NULL, 10), (5, 'e', NULL), (6, 'f', 30), (NULL, 'g', 10) t(id, name, town)`,
  `days AS FROM VALUES (1, 'mon', 1), (2, 'tue', 1), (3, 'mon', 2), (3, 'mon', 2), (4, NULL, NULL), (NULL, 'sun', 2) t(nr, weekday, week)`,
  `towns AS FROM VALUES (10, 'north'), (20, 'south'), (20, 'north'), (NULL, 'none') t(code, side)`,
];

beforeAll(async () => {
  server = await startServer();
  [plain, forced, usual] = await Promise.all(
    ["never", "always", "auto"].map(async (when) => {
      const client = await Client.connect(server.port);
      await client.run(`SET skep.embedded.rewrites = ${when}`);
      return client;
    }),
  );
  await Promise.all(TABLES.map((table) => plain!.run(`CREATE TABLE ${table.replace(" ", " USING parquet ")}`)));
});

afterAll(async () => {
  await Promise.all([plain, forced, usual].map((client) => client!.close()));
  await server.stop();
});

const one = <Item>(...items: Item[]) => fc.constantFrom(...items);
const some = (items: string[], minLength = 1, maxLength = 3) => fc.shuffledSubarray(items, { minLength, maxLength });
const where = (terms: string[]) => (terms.length > 0 ? `WHERE ${terms.map((term) => `(${term})`).join(" AND ")}` : "");

const TOTALS = [
  ...["count(*)", "count(note)", "sum(units)", "sum(big)", "try_sum(big)", "avg(units)", "sum(price)", "avg(price)"],
  ...["min(note)", "max(price)", "sum(price * units)", "sum(price / 3)", "sum(units) FILTER (WHERE big > 0)"],
];
const TESTED_TOTALS = [
  ...[
    "sum(CASE WHEN weekday = 'mon' THEN price END)",
    "sum(if(weekday = 'tue', units, 0))",
    "max(if(name = 'a', big, NULL))",
  ],
  ...["count(CASE WHEN name > 'a' THEN 1 END)", "avg(price) FILTER (WHERE weekday = 'mon' OR units = 1)"],
  ...["sum(if(name = 'e', price, 0))", "sum(if(name = 'a', units, 0)) FILTER (WHERE note = 'none')"],
];
const SALES_FILTERS = ["units > 0", "note IS NULL OR price < 1", "zone = 'n'", "day BETWEEN 2 AND 3", "units = 42"];
const JOINS = one(
  "sales JOIN shops ON shop = id JOIN days ON day = nr",
  "sales LEFT JOIN shops ON shop = id AND town > 10 JOIN days ON day = nr",
  "days JOIN (sales LEFT JOIN shops ON shop = id) ON nr = day LEFT JOIN towns ON town = code",
  "towns JOIN shops ON town = code JOIN (SELECT * FROM sales WHERE day < 7) ON id = shop JOIN days ON day = nr",
  "(SELECT * EXCEPT (name), concat(name, '!') AS name FROM shops) JOIN sales ON id = shop LEFT JOIN days ON day = nr",
);
const GROUPINGS = one(
  (keys: string[]) => [keys.join(), `GROUP BY ${keys}`],
  (keys: string[]) => [`${keys}, grouping_id()`, `GROUP BY ROLLUP (${keys})`],
  (keys: string[]) => [`${keys}, grouping(${keys[0]})`, `GROUP BY CUBE (${keys})`],
  (keys: string[]) => [keys.join(), `GROUP BY ${keys} GROUPING SETS ((), (${keys[0]}), (), (${keys[0]}))`],
);

const report = fc
  .tuple(JOINS, some(["weekday", "week", "zone", "coalesce(name, note)"], 0, 2), some([...TOTALS, ...TESTED_TOTALS]))
  .chain((parts) => fc.tuple(fc.constant(parts), some(SALES_FILTERS, 0, 1), GROUPINGS))
  .map(([[from, keys, totals], filters, grouping]) => {
    const [items, groupBy] = grouping(["name", ...keys]);
    return `SELECT ${items}, ${totals} FROM ${from} ${where(filters)} ${groupBy}`;
  });

const subtotals = fc
  .tuple(some(["note", "zone", "day % 2", "price"], 2), some(TOTALS), some(SALES_FILTERS, 0, 1), GROUPINGS)
  .map(([keys, totals, filters, grouping]) => {
    const [items, groupBy] = grouping(keys);
    return `SELECT ${items}, ${totals} FROM sales ${where(filters)} ${groupBy}`;
  });

const BANDS = ["units > 0", "units IS NULL", "units = 42", "units < 1 AND shop = 2", "units = 1 OR shop > 2", "true"];
const bands = fc
  .tuple(one("sales", "sales JOIN shops ON shop = id AND town < 30"), one(...TOTALS), some(BANDS, 2, 4), fc.boolean())
  .map(([from, total, filters, areJoined]) => {
    const selects = filters.map(
      (filter) => `(SELECT ${total} FROM ${from} WHERE (${filter}) AND (units + shop > -9 OR true))`,
    );
    return areJoined ? `SELECT * FROM ${selects}` : `SELECT name, ${selects} FROM shops`;
  });

const keyed = fc
  .tuple(
    JOINS,
    some([
      "name = 'a'",
      "weekday = 'mon'",
      "week = 2 OR week IS NULL",
      "name IS NULL",
      "(name = 'a' AND week = 1) OR (name = 'b' AND week = 2)",
    ]),
    some([...SALES_FILTERS, "EXISTS (SELECT 1 FROM towns WHERE code > units)"], 0, 1),
    one("JOIN", "LEFT JOIN", "FULL JOIN"),
  )
  .map(([from, tests, filters, join]) => {
    const rows = `SELECT name, weekday, units, shop FROM ${from} ${where([...tests, ...filters])}`;
    return `WITH chosen AS (${rows}) SELECT * FROM shops other ${join} chosen ON other.id = chosen.shop`;
  });

const firstRows = fc
  .tuple(
    some(["price / units", "upper(note)", "big + 1", "rank() OVER (ORDER BY twice) + 1", "twice * 2"]),
    one("", "DESC"),
    fc.nat(3),
  )
  .map(
    ([items, direction, offset]) => `SELECT ${items}, twice - 1 FROM (SELECT *, units * 2 AS twice FROM sales)
      ORDER BY twice ${direction}, price, note, big, units LIMIT 40 OFFSET ${offset}`,
  );

const textOf = (row: unknown[]) => row.map(String).join("|");
const loweredBy = async (client: Client, query: string) =>
  String((await client.rows(`EXPLAIN CODEGEN ${query}`))[0]![0]).replace(/\d+/g, "");
const isRewritten = async (client: Client, query: string) =>
  (await loweredBy(client, query)) !== (await loweredBy(plain!, query));

test.each([
  ["totals before a join", report],
  ["subtotals", subtotals],
  ["totals of the same table", bands],
  ["filters by another table's keys", keyed],
  ["columns after a limit", firstRows],
])("%s give the same rows", async (_, queries) => {
  let isUsed = false;
  const property = fc.asyncProperty(queries, async (query) => {
    const [expected, actual] = await Promise.all([plain!.run(query), forced!.run(query)]);
    const inOrder = (rows: unknown[][]) => (query.includes("LIMIT") ? rows.map(textOf) : rows.map(textOf).sort());
    expect({ ...actual, rows: inOrder(actual.rows) }).toEqual({ ...expected, rows: inOrder(expected.rows) });
    isUsed ||= await isRewritten(forced!, query);
  });
  await fc.assert(property, RUNS);
  expect(isUsed).toBe(true);
});

test.each([
  "SELECT name, sum(CAST(note AS INT)) FROM sales JOIN (SELECT '1' AS text, * FROM shops) ON note = text GROUP BY name",
  "SELECT CAST(note AS INT) FROM sales ORDER BY note = '1' DESC, shop LIMIT 2",
  "SELECT name, sum(weight) FROM sales JOIN shops ON shop = id GROUP BY name",
  "SELECT name, count(DISTINCT units) FROM sales JOIN shops ON shop = id GROUP BY name",
  "SELECT name, count(*) FROM sales JOIN shops ON shop = id GROUP BY name, CAST(weight AS STRING)",
  "SELECT name, sum(r) FROM (SELECT *, CAST(rand() * 9 AS INT) AS r FROM sales JOIN shops ON shop = id) GROUP BY name",
])("what may fail, vary or depend on the order stays in its place: %s", async (query) => {
  await Promise.all([plain, forced].map((client) => client!.run("SET spark.sql.ansi.enabled = true")));
  expect(await isRewritten(forced!, query)).toBe(false);
  await Promise.all([plain, forced].map((client) => client!.run("SET spark.sql.ansi.enabled = false")));
});

test("the footers decide, and those of a table's new files count", async () => {
  const rows = (shop: string) => `SELECT ${shop} AS shop, id AS serial, xxhash64(id) AS noise FROM range(550000)`;
  await usual!.run(`CREATE TABLE large USING parquet AS ${rows("CAST(id % 5 AS INT)")}`);
  const byName = "SELECT name, upper(name), count(*) FROM large LEFT JOIN shops ON shop = id GROUP BY ALL";
  const twice = (column: string) =>
    `SELECT ${[1, 2].map((n) => `(SELECT count(*) FROM large WHERE ${column} = ${n})`)}`;
  expect(await isRewritten(usual!, byName)).toBe(true);
  expect(await isRewritten(usual!, twice("shop"))).toBe(true);
  expect(await isRewritten(usual!, twice("serial"))).toBe(false);
  await usual!.run(`INSERT OVERWRITE large ${rows("CAST(id AS INT)")}`);
  expect(await isRewritten(usual!, byName)).toBe(false);
});
