/** What DuckDB computes in place of a JavaScript function must be what that function gives. */

import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { civilFromDays, daysFromCivil } from "../../../common/calendar";
import { tryTimeZone, UTC } from "../../../common/time-zone";
import { DOUBLE } from "../../../common/types";
import { widenFloat } from "../../../common/value-text";
import { timestampFormatter } from "../../../engine/datetime/pattern-formatter";
import { formatNumber, withPlaces } from "../../../engine/functions/format/decimal-format";
import { digitsOf, rescaled, tryHalfUp } from "../../../engine/functions/format/digits";
import { ROUND_DOUBLE } from "../../../engine/functions/math/host";
import { tryParseValue } from "../../../engine/serdes/value-text";
import { Client } from "../../support/client";
import { damaged, piecesOf, samples } from "../../support/hostile-text";
import { startServer } from "../../support/server";

let server: Awaited<ReturnType<typeof startServer>>;
let client: Client;

beforeAll(async () => {
  server = await startServer({ conf: { "skep.embedded.threads": "3" } });
  client = await Client.connect(server.port);
});
afterAll(async () => {
  await client.close();
  await server.stop();
});

/** A table of the texts as `s`, in the order of `n`. */
const tableOf = (texts: readonly string[]) =>
  `(SELECT n, string(unhex(h)) AS s FROM (SELECT posexplode(split('${texts.map((text) => Buffer.from(text).toString("hex")).join()}', ',')) AS (n, h)))`;

const over = async (texts: readonly string[], select: string) =>
  (await client.rows(`SELECT ${select} FROM ${tableOf(texts)} ORDER BY n`)).map(([cell], index) => [
    texts[index],
    cell,
  ]);

async function expectSame(texts: readonly string[], quick: string, slow: string) {
  expect(
    await client.rows(`SELECT s, ${quick}, ${slow} FROM ${tableOf(texts)} WHERE NOT (${quick}) <=> (${slow}) LIMIT 5`),
  ).toEqual([]);
}

/** The same text in every row, but no constant, so that nothing can be made of it beforehand. */
const hidden = (text: string) => `if(n < 0, '', "${text}")`;

test("a cast from text to DOUBLE", async () => {
  const pieces =
    "1 1 0 25 . . - + e E e-3 e999 e-999 _ d f 0x p inf Infinity INF nan NaN ( ) , \t \v \0 \x7f \u00a0 ٣ 12345678901234567890";
  const texts = samples(damaged(piecesOf(pieces, 4)), 8000);
  const expected = texts.map((text) => [text, tryParseValue(text, DOUBLE, { timeZone: UTC, lenient: true }) ?? null]);
  expect(await over(texts, "double(s)")).toEqual(expected);
});

test("rounding", async () => {
  const halves = fc.integer().map((whole) => whole / 2);
  const numbers = [...samples(fc.oneof(fc.double(), halves), 500), 0.49999999999999994, -0.2, 2 ** 52 - 0.5, NaN];
  const round = ROUND_DOUBLE.prepare({ params: [], returns: DOUBLE, options: { scale: 0, mode: "halfUp" } });
  expect(await over(numbers.map(String), "round(double(s))")).toEqual(
    numbers.map((x) => [String(x), round(x as never)]),
  );
  const decimals = samples(
    fc.oneof(
      fc.bigInt(1n - 10n ** 14n, 10n ** 14n - 1n),
      fc.bigInt(-99n, 99n).map((x) => 50n * x),
    ),
    500,
  ).map((x) => `${x}e-4`);
  for (const name of ["ceil", "floor", "bround"])
    await expectSame(decimals, `${name}(CAST(s AS DECIMAL(14,4)), 2)`, `${name}(CAST(s AS DECIMAL(30,4)), 2)`);
  const integers = samples(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), 200).map(String);
  for (const value of ["bigint(s)", "int(bigint(s))", "tinyint(bigint(s))"])
    for (const by of [7, 2147483647])
      await expectSame(integers, `pmod(${value}, ${by})`, `pmod(bigint(${value}), if(n < 0, 1, ${by}))`);
});

test.each(["UTC", "+05:30"])("patterns in the zone %s", async (zone) => {
  await client.run(`SET TIME ZONE '${zone}'`);
  const seconds = samples(
    fc.oneof(fc.bigInt(-(10n ** 11n), 3n * 10n ** 11n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    600,
  );
  const withZones = "yyyy-MM-dd HH:mm:ss XXX Z O VV x";
  await expectSame(
    seconds.map(String),
    `from_unixtime(bigint(s), '${withZones}')`,
    `from_unixtime(bigint(s), ${hidden(withZones)})`,
  );
  for (const pattern of ["dd/MMM/yyyy:HH:mm:ss", "ddMMMyyyy"]) {
    const write = timestampFormatter(pattern, tryTimeZone(zone)!);
    const texts = samples(damaged(fc.bigInt(-(10n ** 17n), 3n * 10n ** 17n).map(write)), 1000);
    await expectSame(texts, `unix_timestamp(s, '${pattern}')`, `unix_timestamp(s, ${hidden(pattern)})`);
  }
});

/** A BINARY keeps the call in JavaScript, and one that is NULL is not written. */
const expectSameJson = (texts: readonly string[], value: string) =>
  expectSame(texts, `to_json(named_struct('v', ${value}))`, `to_json(named_struct('v', ${value}, 'w', binary(NULL)))`);

test.each(["-03:30", "Europe/London"])("values as text, JSON and CSV in the zone %s", async (zone) => {
  await client.run(`SET TIME ZONE '${zone}'`);
  const time = "timestamp_micros(xxhash64(n) div if(n % 3 = 0, 25, 4000))";
  const number = "elt(1 + n % 6, 'NaN', '-Infinity', '-0.0', concat(n, 'e', n % 40 - 20), concat(n, '.125'), NULL)";
  const leaves = [
    "nullif(s, 'a')",
    time,
    `date(${time})`,
    `to_timestamp_ntz(${time})`,
    `double(${number})`,
    `float(${number})`,
    `CAST(${number} AS DECIMAL(9,6))`,
    "n > 9",
  ];
  const [texts, row] = [
    samples(piecesOf('a a b , " \\ # \t \n \r \0 é', 3), 300),
    `if(n = 5, NULL, struct(${leaves.join(", ")}))`,
  ];
  await expectSameJson(texts, `struct(${row}, array(double(${number})), map(s, ${time}))`);
  await expectSame(texts, `to_csv(${row})`, `to_csv(${row}, map('sep', ','))`);
  // JavaScript makes the variant of a value that has a map.
  const held = `struct(${leaves.filter((leaf) => !leaf.startsWith("float")).join(", ")}, array(n, NULL) AS b)`;
  const shown = (variant: string) => `concat(schema_of_variant(${variant}), to_json(${variant}))`;
  await expectSame(
    texts,
    shown(`to_variant_object(named_struct('é', ${held}))`),
    shown(`to_variant_object(map('é', ${held}))`),
  );
  // JavaScript writes a value of two levels.
  for (const value of [
    row,
    `array(CAST(${number} AS DECIMAL(20,15)), NULL)`,
    `slice(array(binary(s)), 1, n % 2)`,
    `map(s, ${time})`,
  ])
    await expectSame(texts, `concat('[', nvl(string(${value}), 'null'), ']')`, `string(array(${value}))`);
  const written = fc.tuple(
    fc.bigInt(-(10n ** 17n), 3n * 10n ** 17n),
    fc.constantFrom("", "Z", "+05:30", "-00:45", "-17:59", "+18:00", "+19:00"),
  );
  const write = timestampFormatter("yyyy-MM-dd'T'HH:mm:ss.SSS", UTC);
  const times = samples(damaged(written.map(([micros, offset]) => write(micros) + offset)), 1000);
  // Text with a space before it is read by JavaScript.
  for (const type of ["TIMESTAMP", "TIMESTAMP_NTZ", "DATE"])
    await expectSame(times, `CAST(s AS ${type})`, `CAST(concat(' ', s) AS ${type})`);
});

test("Base64 and the checks of UTF-8", async () => {
  const texts = [0, 1, 56, 57, 58, 114, 115, 171, 172, 228, 500].map((length) =>
    "wax & honey".repeat(50).slice(0, length),
  );
  const inLines = (text: string) =>
    Buffer.from(text)
      .toString("base64")
      .replace(/.{76}(?!$)/g, "$&\r\n");
  expect(await over(texts, "base64(s)")).toEqual(texts.map((text) => [text, inLines(text)]));
  const hex = samples(
    piecesOf("41 3F 00 7F 80 BF C0 C2 C3A9 E0 E0A080 ED9FBF EDA080 EFBFBD F09F9880 F490 F5 FF", 3),
    1500,
  );
  const validText = (digits: string) =>
    isUtf8(Buffer.from(digits, "hex")) ? Buffer.from(digits, "hex").toString() : null;
  expect(await over(hex, "try_validate_utf8(unhex(s))")).toEqual(hex.map((digits) => [digits, validText(digits)]));
});

describe("on collections", () => {
  const texts = samples(
    fc.array(fc.constantFrom(..."1 1 2 3 -7 40 x 1073741824 -1073741825".split(" ")), { maxLength: 6 }),
    400,
  ).map(String);
  const words = "split(s, ',')";
  const numbers = `CAST(${words} AS ARRAY<INT>)`;

  test.each([
    "map_from_arrays(keys, CAST(keys AS ARRAY<INT>))",
    "map_from_entries(transform(keys, (key, at) -> if(n = 9, NULL, struct(hash(key), array(at)))))",
    "map_concat(if(n = 9, NULL, map_from_arrays(keys, keys)), map('other', s))",
    "transform_keys(map_from_arrays(keys, keys), (key, value) -> concat(key, value))",
  ])("%s", async (map) => {
    const text = `to_json(${map.replaceAll(/\bkeys/g, `if(n = 5, NULL, array_distinct(${words}))`)})`;
    const quick = await over(texts, text);
    await client.run("SET spark.sql.mapKeyDedupPolicy = LAST_WIN");
    const slow = await over(texts, text).finally(() => client.run("RESET spark.sql.mapKeyDedupPolicy"));
    expect(quick).toEqual(slow);
  });

  test("a key that is there twice, or is NULL", async () => {
    for (const keys of [words, numbers])
      await expect(over(["1,2", "3,4,3"], `map_from_arrays(${keys}, ${words})`)).rejects.toThrow("DUPLICATED_MAP_KEY");
    await expect(over(["1,2", "3,x"], `map_from_arrays(${numbers}, ${words})`)).rejects.toThrow("NULL_MAP_KEY");
  });

  test.each([
    [`filter(${numbers}, x -> x < 2000000000 AND x > -1073741825)`, "b - a"],
    [words, "length(a) - length(b)"],
    [words, "CASE WHEN length(a) < length(b) THEN 1 WHEN length(b) < length(a) THEN -1 ELSE 0 END"],
    [numbers, "if(a = b, 0, if(a > b, 5, -1))"],
    [words, "if(a < b, -1, 1)"],
  ])("array_sort of %s by %s", async (array, order) => {
    await expectSame(
      texts,
      `array_sort(${array}, (a, b) -> ${order})`,
      `array_sort(${array}, (a, b) -> coalesce(${order}, 0))`,
    );
  });

  test("aggregate", async () => {
    const slow = `aggregate(${words}, 7, (sum, x) -> coalesce(sum + int(x), NULL))`;
    await expectSame(texts, `aggregate(${words}, 7, (sum, x) -> sum + int(x))`, slow);
    await expectSame(texts, `aggregate(${numbers}, 7, (sum, x) -> sum + x)`, slow);
    await expectSame(
      texts,
      `aggregate(${numbers}, int(NULL), (last, x) -> nvl(x, last) + n)`,
      `aggregate(${words}, int(NULL), (last, x) -> nvl(int(x), last) + n)`,
    );
  });
});

test("to_json and str_to_map", async () => {
  const characters = Array.from({ length: 0x100 }, (_, code) => String.fromCharCode(code));
  const texts = [...characters, "", "\u2028", "\ufffd😀", '{"a": 1}'];
  const value = `named_struct('"', nullif(s, 'a'), 'b', named_struct('c', nullif(n % 3, 0)), 'd', array(s, NULL), 'e', map(s, array(n > 9)))`;
  await expectSameJson(texts, `if(n = 5, NULL, ${value})`);
  const pairs = samples(piecesOf(", , : :: a b é"), 500);
  await client.run("SET spark.sql.mapKeyDedupPolicy = LAST_WIN");
  await expectSame(pairs, "to_json(str_to_map(s))", `to_json(str_to_map(s, ${hidden(",")}, ${hidden(":")}))`);
  await client.run("RESET spark.sql.mapKeyDedupPolicy");
  await expect(over(["a:1", "a:1,a:2"], "str_to_map(s)")).rejects.toThrow("DUPLICATED_MAP_KEY");
});

describe("rows that are shared between threads", () => {
  const xml = "concat('<a><b>', id, '</b><b>long enough for the heap ', id, '</b></a>')";

  test("keep their order", async () => {
    const found = `xpath(if(id % 7 = 0, NULL, ${xml}), 'a/b/text()')`;
    const expected = "if(id % 7 = 0, NULL, array(string(id), concat('long enough for the heap ', id)))";
    expect(await client.rows(`SELECT count_if(${found} <=> ${expected}) FROM range(12000)`)).toEqual([[12000]]);
  });

  test("fail the statement with the row's own error", async () => {
    const failing = `SELECT max(xpath_string(if(id = 8190, '<a', ${xml}), 'a/b')) FROM range(9000)`;
    await expect(client.rows(failing)).rejects.toThrow("INVALID_PARAMETER_VALUE");
  });
});

test("a chunk that is too large for one batch, and a function that is random", async () => {
  const large =
    "SELECT count_if(initcap(concat(repeat('a', 20000), id)) = concat('A', repeat('a', 19999), id)) FROM range(2048)";
  expect(await client.rows(large)).toEqual([[2048]]);
  expect(await client.rows("SELECT count(DISTINCT aes_encrypt('wax', 'sixteen byte key')) FROM range(300)")).toEqual([
    [300],
  ]);
  const drawn = "SELECT randstr(13) AS short, randstr(1001) AS long FROM range(300)";
  const letters = "count_if(concat(short, long) RLIKE '^[0-9a-zA-Z]+$' AND length(concat(short, long)) = 1014)";
  expect(await client.rows(`SELECT count(DISTINCT short), count(DISTINCT long), ${letters} FROM (${drawn})`)).toEqual([
    [300, 300, 300],
  ]);
  const [text, key] = ["repeat('a', id % 40)", "'sixteen byte key'"];
  const sealed = `SELECT id, aes_encrypt(${text}, ${key}, 'CBC') AS c FROM range(300)`;
  // With a mode that is no constant, each row gets a cipher of its own.
  const opened = `aes_decrypt(c, ${key}, if(id % 2 = 0, 'CBC', 'cbc'))`;
  expect(
    await client.rows(`SELECT count(DISTINCT left(c, 16)), count_if(${opened} = ${text}) FROM (${sealed})`),
  ).toEqual([[300, 300]]);
});

test("arithmetic in place of Date and of digits", () => {
  for (const days of samples(
    fc.oneof(fc.integer({ min: -1e8, max: 1e8 }), fc.nat(3000), fc.integer({ min: 11000, max: 11030 })),
    1000,
  )) {
    const date = new Date(days * 86_400_000);
    const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
    expect([civilFromDays(days), daysFromCivil(year - 2, month + 24, day)]).toEqual([{ year, month, day }, days]);
  }
  for (const size of samples(
    fc.oneof(
      fc.double({ min: 0, max: 1e13, noNaN: true }),
      fc.nat().map((n) => n / 1000),
      fc.nat().map((n) => n / 8),
    ),
    1000,
  )) {
    const exact = rescaled(digitsOf(size, digitsOf(size).scale > 2 ? 100 : undefined), 2, "even");
    expect(formatNumber(size, 0, withPlaces(2))).toBe(formatNumber(exact, 2, withPlaces(2)));
    const float = Math.fround(size);
    const exactFloat = digitsOf(float, 100);
    const candidates = [2, 3, 4, 5, 6, 7, 8, 9].map((digits) => {
      const places = exactFloat.scale - 101 + digits;
      return Number(`${rescaled(exactFloat, places, "even")}e${-places}`);
    });
    expect(tryHalfUp(size, 2) ?? "none").toBe(size < 1e12 ? Number(rescaled(digitsOf(size), 2, "up")) : "none");
    expect(widenFloat(float)).toBe(candidates.find((candidate) => Math.fround(candidate) === float));
  }
});
