import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Client } from "../../support/client";
import { startServer } from "../../support/server";

let server, client;

beforeAll(async () => {
  server = await startServer();
  client = await Client.connect(server.port);
});
afterAll(async () => {
  await client.close();
  await server.stop();
});

const rows = async (query) => (await client.rows(query)).map((row) => row.map(String).join());
const folderOf = (table) => join(server.dataDir, "warehouse", table);
const filesOf = (table) =>
  (readdirSync(folderOf(table), { recursive: true }) as string[])
    .map((name) => join(folderOf(table), name))
    .filter((path) => statSync(path).isFile())
    .sort();

async function run(...statements) {
  for (const statement of statements) await client.run(statement);
}

async function withSetting(assignment, work) {
  await client.run(`SET ${assignment}`);
  await work().finally(() => client.run(`RESET ${assignment.split("=")[0]}`));
}

let tableCount = 0;
async function tableOver(content, definition, name = "saved.csv") {
  const table = `saved${++tableCount}`;
  mkdirSync(folderOf(table), { recursive: true });
  writeFileSync(join(folderOf(table), name), content);
  await client.run(`CREATE TABLE ${table} ${definition} LOCATION '${folderOf(table)}'`);
  return rows(`SELECT * FROM ${table}`);
}

test.each([
  "STORED AS ORC TBLPROPERTIES ('orc.bloom.filter.columns' = '*', 'orc.row.index.stride' = '1000')",
  "STORED AS ORC TBLPROPERTIES ('transactional' = 'true')",
  "USING iceberg TBLPROPERTIES ('write.format.default' = 'orc', 'write.delete.mode' = 'merge-on-read')",
  "STORED AS TEXTFILE",
])("a large table %s is filtered as Parquet is", async (format) => {
  const [table, plain] = [`sifted${++tableCount}`, `plain${tableCount}`];
  const select = `SELECT id, md5(CAST(id AS STRING)) s, CAST(id % 999 / 10 AS DECIMAL(9,1)) d, array(id, NULL) a,
    date_add('2000-01-01', CAST(nullif(id % 777, 5) AS INT)) day FROM range(60000, 90000)`;
  await run(`CREATE TABLE ${table} ${format} AS ${select}`, `CREATE TABLE ${plain} USING parquet AS ${select}`);
  if (/transactional|iceberg/.test(format))
    for (const name of [table, plain]) await run(`DELETE FROM ${name} WHERE id IN (70001, 85003)`);
  const conditions = [
    "id BETWEEN 70000 AND 70003",
    "s = md5('85002')",
    "d > 99.75",
    "day IS NULL",
    "day = '2000-01-09' AND d < 50",
  ];
  const digests = (name) =>
    rows(
      `${conditions.map((where, at) => `SELECT ${at}, sum(hash(*)) FROM ${name} WHERE ${where}`).join(" UNION ALL ")} ORDER BY 1`,
    );
  expect(await digests(table)).toEqual(await digests(plain));
});

test("a plain copy into ORC has the rows, in their order, that any other query writes", async () => {
  const select = `SELECT id, if(id % 11 = 0, NULL, concat('one of a few long strings ', id % 300)) few, repeat(md5(string(id)), int(id % 9)) many,
    if(id % 5 = 0, NULL, array(named_struct('k', lpad(id % 4, 20, 'x'), 'v', nullif(id % 3, 1)))) nested FROM range(50000)`;
  await run(`CREATE TABLE copied_source USING parquet AS ${select}`);
  const copy = `SELECT *, array('a constant of some length'), if(id % 2 = 0, few, many), 'same', string(NULL) FROM copied_source`;
  const format = "STORED AS ORC TBLPROPERTIES ('orc.bloom.filter.columns' = '*', 'orc.stripe.size' = '9000000')";
  const names = "(id, few, many, nested, fixed, mixed, same, nothing)";
  await run(
    `CREATE TEMPORARY VIEW copies ${names} AS ${copy}`,
    `CREATE TABLE pushed STORED AS ORC AS SELECT * FROM copied_source`,
    `CREATE TABLE pushed_more ${format} AS TABLE copies`,
    `CREATE TABLE streamed ${format} AS SELECT * FROM copies WHERE hash(id) <> 1`,
  );
  const digest = (table) => rows(`SELECT sum(hash(*)), count(*) FROM ${table}`);
  expect(await digest("pushed")).toEqual(await digest("copied_source"));
  expect(await digest("pushed_more")).toEqual(await digest("copies"));
  const [pushed, streamed] = ["pushed_more", "streamed"].map((table) => readFileSync(filesOf(table)[0]));
  expect(pushed.equals(streamed)).toBe(true);
  const failing = "SELECT if(id = 20000, raise_error('too late'), many) c FROM copied_source";
  await expect(run(`CREATE TABLE failed STORED AS ORC AS ${failing}`)).rejects.toThrow("too late");
});

test("a few strings that are pushed as codes reach their ORC file", async () => {
  await run(
    "CREATE TABLE few_coded (name STRING) PARTITIONED BY (site STRING) STORED AS ORC",
    "INSERT INTO few_coded VALUES ('clover', 'hill'), ('heather', 'vale')",
  );
  expect(await rows("SELECT * FROM few_coded ORDER BY site")).toEqual(["clover,hill", "heather,vale"]);
});

describe("an ORC file of many stripes", () => {
  beforeAll(async () => {
    await run(`CREATE TABLE striped STORED AS ORC TBLPROPERTIES ('orc.stripe.size' = '1', 'orc.compress' = 'zlib') AS
      SELECT CAST(id AS INT) n, lpad(id, 15, '0') s, CAST(id / 10 AS DECIMAL(9,1)) d, id / 2 f, date_add('2000-01-01', CAST(id AS INT)) day,
        timestamp_seconds(1e9 + id * 100) t, if(id < 9000, 1, NULL) early FROM range(10000)`);
    // Only a query that skips the first stripe can still succeed.
    const [path] = filesOf("striped");
    writeFileSync(path, readFileSync(path).fill(0xfe, 3, 2000));
  });

  test.each([
    ["n >= 9998", 2],
    ["9997 < n OR n IN (5000, NULL)", 3],
    ["s BETWEEN '000000000005000' AND '000000000005009'", 10],
    ["d = 500", 1],
    ["f > 4999", 1],
    ["day > DATE '2000-01-01' + 9990", 9],
    ["t >= timestamp_seconds(1e9 + 999900)", 1],
    ["early IS NULL", 1000],
  ])("skips those that cannot have %s", async (condition, count) => {
    expect(await rows(`SELECT count(s) FROM striped WHERE ${condition}`)).toEqual([String(count)]);
  });

  test.each(["n <= 2047", "n > 9000 OR length(s) = 1", "NOT n > 5"])("fails with its name on %s", async (condition) => {
    await expect(rows(`SELECT count(s) FROM striped WHERE ${condition}`)).rejects.toThrow(
      /part-.*\.zlib\.orc: it is damaged/,
    );
  });
});

describe("ORC and text, which are read in long batches, give what Parquet does", () => {
  beforeAll(() =>
    run(
      `CREATE TABLE stripe_parquet STORED AS PARQUET AS SELECT id, date_add(DATE '2020-01-01', pmod(hash(id), 900)) AS day,
        if(id % 9000 < 20, NULL, concat(md5(string(id)), 'é', repeat('x', id % 5))) AS note, concat('one of a few kinds ', id % 2000) AS kind,
        CAST(hash(id, 1) / 100 AS DECIMAL(15, 2)) AS price, CAST(id % 11 / 100 AS DECIMAL(15, 2)) AS rate,
        CAST(if(id = 7, 9999999999999.99, id) AS DECIMAL(15, 2)) AS outlier, timestamp_seconds(id * 37) AS at FROM range(0, 45000, 1, 1)`,
      "CREATE TABLE stripe_orc STORED AS ORC TBLPROPERTIES ('orc.compress' = 'ZLIB') AS TABLE stripe_parquet",
      "CREATE TABLE stripe_text STORED AS TEXTFILE AS TABLE stripe_parquet",
    ),
  );

  test.each([
    "SELECT count(*), sum(hash(*)) FROM $",
    "SELECT count(*), sum(hash(*)) FROM $ WHERE day BETWEEN '2020-03-01' AND '2020-03-20'",
    "SELECT count(*), sum(hash(*)) FROM $ WHERE day < '2021-01-01' AND rate < 0.05 AND note IS NOT NULL",
    "SELECT count(*), sum(hash(*)) FROM $ WHERE id BETWEEN 21000 AND 33000 AND kind IN ('one of a few kinds 5', 'none')",
    "SELECT sum(price * (1 - rate) * (1 + rate)), max(price * rate), sum(outlier * price), max(outlier * outlier) FROM $",
    "SELECT sum(rate * rate) FROM (SELECT rate FROM $ UNION ALL SELECT outlier FROM $) t",
  ])("%s", async (query) => {
    const rowsIn = (format) => rows(query.replaceAll("$", `stripe_${format}`));
    expect([await rowsIn("orc"), await rowsIn("text")]).toEqual(Array(2).fill(await rowsIn("parquet")));
  });
});

test.each(["ORC", "AVRO", "SEQUENCEFILE", "RCFILE", "TEXTFILE"])(
  "rows of %s come in order, and LIMIT stops early",
  async (format) => {
    await run(
      `CREATE TABLE long_${format} STORED AS ${format} AS SELECT id, md5(CAST(id AS STRING)) s FROM range(70000)`,
    );
    expect(await rows(`SELECT id FROM long_${format} WHERE id % 30000 = 1`)).toEqual(["1", "30001", "60001"]);
    expect(await rows(`SELECT 1 WHERE EXISTS (SELECT * FROM long_${format} WHERE length(s) = 32)`)).toEqual(["1"]);
    expect(await rows(`SELECT id FROM long_${format} LIMIT 2`)).toEqual(["0", "1"]);
    expect(await rows(`SELECT count_if(s = md5(CAST(id AS STRING))) FROM long_${format}`)).toEqual(["70000"]);
  },
);

test.each([
  "STORED AS AVRO",
  "STORED AS PARQUET",
  "STORED AS TEXTFILE",
  "USING csv OPTIONS (header true, compression 'gzip')",
  "USING json OPTIONS (compression 'gzip')",
  "USING iceberg",
  "USING delta",
])("a write %s starts another file at the set size", async (stored) => {
  const table = `rolled${++tableCount}`;
  const count = /parquet|iceberg|delta/i.test(stored) ? 400_000 : 70_000;
  const source = `SELECT id, md5(string(id)) AS s, id % 7 AS few FROM range(${count})`;
  await withSetting("skep.write.file.size=300k", () => run(`CREATE TABLE ${table} ${stored} AS ${source}`));
  expect(filesOf(table).filter((path) => statSync(path).size > 50_000).length).toBeGreaterThan(3);
  const summary = (from) =>
    rows(`SELECT count(*), sum(id), max(s), count_if(few = 3) FROM ${from} WHERE few IN (3, 4)`);
  expect(await summary(table)).toEqual(await summary(`(${source})`));
});

test("text is not cut where a value holds a line break", async () => {
  await withSetting("skep.write.file.size=10k", () =>
    run("CREATE TABLE uncut USING csv OPTIONS (multiLine true) AS SELECT concat(id, '\\n', id) AS s FROM range(9000)"),
  );
  expect([filesOf("uncut").length, await rows("SELECT count(*) FROM uncut")]).toEqual([1, ["9000"]]);
});

test.each(["gzip", "deflate", "bzip2", "snappy", "lz4", "lzo", "zstd"])(
  "text is written and read with %s",
  async (codec) => {
    await run(
      `CREATE TABLE by_${codec} USING csv OPTIONS (compression '${codec}', header true) AS SELECT * FROM range(3000)`,
    );
    expect(statSync(filesOf(`by_${codec}`)[0]).size).toBeLessThan(14_000 + (/snappy|lz/.test(codec) ? 1000 : -5000));
    expect(await rows(`SELECT count(*), sum(id) FROM by_${codec}`)).toEqual(["3000,4498500"]);
  },
);

describe("CONCATENATE", () => {
  test.each(["ORC", "PARQUET", "RCFILE", "TEXTFILE"])("merges the files of a partition of %s", async (format) => {
    const table = `small_${format.toLowerCase()}`;
    await run(`CREATE TABLE ${table} (n INT) PARTITIONED BY (p INT) STORED AS ${format}`);
    for (const n of [1, 2, 3]) await run(`INSERT INTO ${table} VALUES (${n}, 1), (${n}, 2)`);
    await run(`ALTER TABLE ${table} PARTITION (p = 2) CONCATENATE`);
    expect(filesOf(table).map((path) => /p=\d/.exec(path)[0])).toEqual(["p=1", "p=1", "p=1", "p=2"]);
    await run(`ALTER TABLE ${table} CONCATENATE`);
    expect(filesOf(table)).toHaveLength(2);
    expect(await rows(`SELECT * FROM ${table}`)).toEqual(["1,1", "2,1", "3,1", "1,2", "2,2", "3,2"]);
  });

  test("keeps buckets and their order", async () => {
    await run("CREATE TABLE sorted (n INT) CLUSTERED BY (n) SORTED BY (n) INTO 2 BUCKETS STORED AS ORC");
    await run("INSERT INTO sorted VALUES 4, 3", "INSERT INTO sorted VALUES 2, 1", "ALTER TABLE sorted CONCATENATE");
    expect(await rows("SELECT n, right(input_file_name(), 8) FROM sorted")).toEqual([
      "2,000000_0",
      "4,000000_0",
      "1,000001_0",
      "3,000001_0",
    ]);
  });

  test("keeps the text that the table cannot read, under one header", async () => {
    await tableOver("n\r\nseven\x01extra", "(n INT) TBLPROPERTIES ('skip.header.line.count' = '1')", "a");
    writeFileSync(join(folderOf(`saved${tableCount}`), "b.gz"), gzipSync("n\n8\n"));
    await run(`ALTER TABLE saved${tableCount} CONCATENATE`);
    expect(filesOf(`saved${tableCount}`).map((path) => readFileSync(path, "utf8"))).toEqual(["n\nseven\x01extra\n8\n"]);
  });

  test("changes nothing when a file is damaged", async () => {
    await run("INSERT INTO small_orc VALUES (4, 1), (4, 2)");
    const before = filesOf("small_orc");
    writeFileSync(before.at(-1), "not ORC");
    await expect(run("ALTER TABLE small_orc CONCATENATE")).rejects.toThrow("it is not an ORC file");
    expect(filesOf("small_orc")).toEqual(before);
  });
});

test.each([
  ["spark", "USING orc", "spark.sql.sources.bucketing.enabled"],
  ["hive", "STORED AS ORC TBLPROPERTIES ('bucketing_version' = '2')", "hive.tez.bucket.pruning"],
])("a query on %s's buckets opens only those that it needs", async (table, format, key) => {
  await run(`CREATE TABLE ${table} (n SMALLINT) ${format} CLUSTERED BY (n) INTO 16 BUCKETS`);
  await run(`INSERT INTO ${table} SELECT nullif(id, 0) FROM range(-200, 200)`);
  const query = `SELECT n FROM ${table} WHERE n IN (-7, 100L) OR n IS NULL ORDER BY n`;
  const needed = await rows(query.replace("n FROM", "input_file_name() FROM"));
  // Hive's first hash would put the keys in the buckets 0, 4 and 9.
  writeFileSync(
    filesOf(table).find((path) => !needed.some((uri) => uri.endsWith(path)) && !/0[049]_0$/.test(path)),
    "bad",
  );
  await withSetting(`${key}=true`, async () => expect(await rows(query)).toEqual(["null", "-7", "100"]));
  await withSetting(`${key}=false`, () => expect(rows(query)).rejects.toThrow("not an ORC file"));
});

describe("files as people save them", () => {
  const HIVE =
    "(a STRING, b INT) ROW FORMAT DELIMITED FIELDS TERMINATED BY ',' TBLPROPERTIES ('skip.header.line.count' = '1')";

  test.each([
    [
      "a;b\nx;1\n",
      "USING csv OPTIONS (header true)",
      /saved\.csv.*semicolons separate its 2 names. Set the option sep to ';'/,
    ],
    ['"a,"\tb\nx\t1\n', "(a STRING, b INT) USING csv OPTIONS (header true)", /tabs separate.*sep to '\\t'/],
    ["a;b\nx;1\n", HIVE, /semicolons.*field\.delim/],
  ])("%j is not taken for one column", async (content, definition, message) => {
    await expect(tableOver(content, definition)).rejects.toThrow(message);
  });

  test("a declared separator is trusted", async () => {
    expect(await tableOver("a;b\nx;1\n", "USING csv OPTIONS (header true, sep ',')")).toEqual(["x;1"]);
  });

  test.each([HIVE, "USING csv OPTIONS (header true)"])(
    "bytes that do not fit can be replaced in %s",
    async (definition) => {
      const content = Buffer.from("a,b\nZ\xfcrich,1\n", "latin1");
      await expect(tableOver(content, definition)).rejects.toThrow(/saved\.csv: line 2.*skep\.text\.replace\.invalid/);
      await withSetting("skep.text.replace.invalid=true", async () =>
        expect(await tableOver(content, definition)).toEqual(["Z\uFFFDrich,1"]),
      );
    },
  );

  test.each([
    ["GB18030", "b3c795328236", "城𠀀"],
    ["Cp1252", "80", "€"],
    ["MS932", "8fe9", "城"],
    ["x-windows-949", "b0a1", "가"],
    ["ISO-2022-JP", "1b24423e6b1b2842", "城"],
  ])("text in %s is read", async (encoding, hex, text) => {
    expect(await tableOver(Buffer.from(hex, "hex"), `(s STRING) USING csv OPTIONS (encoding '${encoding}')`)).toEqual([
      text,
    ]);
  });
});

test.each(["ORC", "AVRO", "SEQUENCEFILE", "RCFILE"])("a write fails if its %s source is replaced", async (format) => {
  await run(`CREATE TABLE swapped_${format} STORED AS ${format} AS SELECT id FROM range(9)`);
  const [path] = filesOf(`swapped_${format.toLowerCase()}`);
  const script = `cat; cp ${path} ${path}.new; mv ${path}.new ${path}`;
  const copy = `CREATE TABLE never AS SELECT TRANSFORM(id) USING '${script}' AS id FROM swapped_${format}`;
  await expect(client.run(copy)).rejects.toThrow(/changed while the statement was reading it/);
  expect(await rows("SHOW TABLES LIKE 'never'")).toEqual([]);
});

describe("renaming a column", () => {
  test("keeps the values of ORC, as Hive does", async () => {
    await run("CREATE TABLE renamed (a INT, b STRING) STORED AS ORC", "INSERT INTO renamed VALUES (1, 'x')");
    await run("ALTER TABLE renamed CHANGE a a2 INT", "INSERT INTO renamed VALUES (2, 'y')");
    await run("ALTER TABLE renamed ADD COLUMNS (a INT)");
    expect(await rows("SELECT * FROM renamed ORDER BY b")).toEqual(["1,x,null", "2,y,null"]);
  });

  test.each(["STORED AS AVRO", "USING avro", "USING orc"])("is refused for a table %s", async (format) => {
    const table = `kept${++tableCount}`;
    await run(`CREATE TABLE ${table} ${format} AS SELECT 1 AS a`);
    await expect(client.run(`ALTER TABLE ${table} CHANGE a a2 INT`)).rejects.toThrow(/NOT_SUPPORTED_CHANGE_COLUMN/);
  });

  test("in Hive leaves ORC files that Hive's dialect reads by position", async () => {
    await run("CREATE TABLE named STORED AS ORC AS SELECT 1 AS a");
    await run(`CREATE EXTERNAL TABLE other_name (a2 INT) STORED AS ORC LOCATION '${folderOf("named")}'`);
    expect(await rows("SELECT * FROM other_name")).toEqual(["null"]);
    await withSetting("skep.dialect=hive", async () => expect(await rows("SELECT * FROM other_name")).toEqual(["1"]));
  });
});

test("a table has the columns that the file at avro.schema.url has now", async () => {
  const path = join(server.dataDir, "schema.avsc");
  const declare = (...fields) =>
    writeFileSync(
      path,
      `/* A licence. */ ${JSON.stringify({ type: "record", name: "r", doc: "a//b", fields })} // End.`,
    );
  declare({ name: "a", type: "int" });
  await run(`CREATE TABLE linked STORED AS AVRO TBLPROPERTIES ('avro.schema.url' = 'file://${path}')`);
  await run("INSERT INTO linked VALUES (1)");
  declare({ name: "a2", type: "long", aliases: ["a"] }, { name: "b", type: "string", default: "none" });
  await run("INSERT INTO linked VALUES (2, 'two')");
  expect(await rows("SELECT a2, b FROM linked ORDER BY a2")).toEqual(["1,none", "2,two"]);
});

test("a binary RCFile that Hive 4 wrote has Gregorian dates", async () => {
  const file = Buffer.from(
    "UkNGAQAAAAABHGhpdmUuaW8ucmNmaWxlLmNvbHVtbi5udW1iZXIBM+XCcldcadXa+E9wBNHlek0AAAAx" +
      "AAAAEAAAABACBwcCBAMODgIGCAwMAgb+hQr5OY5HVohulaD/44xDf8CGAUH5AQGFAp5UAQGFAihy",
    "base64",
  );
  const definition = "(d DATE, t TIMESTAMP) STORED AS RCFILE TBLPROPERTIES ('bucketing_version' = '2')";
  await tableOver(file, definition, "000000_0");
  await run(`INSERT INTO saved${tableCount} VALUES (DATE '1000-01-01', NULL)`);
  const days = await rows(`SELECT CAST(d AS STRING) AS d FROM saved${tableCount} ORDER BY d`);
  expect(days).toEqual(["0001-01-01", "1000-01-01", "2020-01-01"]);
});

describe("a key that Skep has only in its default position", () => {
  beforeAll(() => run("CREATE TABLE short_lines STORED AS TEXTFILE AS SELECT 1 AS n"));

  test("fails the statements that it bears on, and no others", async () => {
    await withSetting("mapreduce.input.linerecordreader.line.maxlength=10", async () => {
      await expect(rows("SELECT * FROM short_lines")).rejects.toThrow(/text files with mapreduce\S*maxlength=10/);
      expect(await rows("SELECT 1")).toEqual(["1"]);
    });
  });

  test("fails its SET if it bears on every table", async () => {
    await expect(client.run("SET hive.exec.default.partition.name=none")).rejects.toThrow(/the only value/);
  });

  test("fails the reading of a table that has it, until it is unset", async () => {
    await run("ALTER TABLE short_lines SET TBLPROPERTIES ('mapreduce.input.linerecordreader.line.maxlength' = '10')");
    await expect(rows("SELECT * FROM short_lines")).rejects.toThrow(/the property mapreduce\S*maxlength=10/);
    await run("ALTER TABLE short_lines UNSET TBLPROPERTIES ('mapreduce.input.linerecordreader.line.maxlength')");
    expect(await rows("SELECT * FROM short_lines")).toEqual(["1"]);
  });
});

const SERDES = "org.apache.hadoop.hive.serde2";

test.each([
  ["hive.default.fileformat.managed=orc", "TABLE", "", /OrcSerde/],
  ["hive.default.fileformat.managed=orc", "EXTERNAL TABLE", "", /LazySimpleSerDe/],
  [`hive.default.serde=${SERDES}.OpenCSVSerde`, "TABLE", "STORED AS SEQUENCEFILE", /OpenCSV/],
  [`hive.default.rcfile.serde=${SERDES}.columnar.ColumnarSerDe`, "TABLE", "STORED AS RCFILE", /\.ColumnarSerDe/],
  ["hive.table.parameters.default=a=1,b=x=y,c", "TABLE", "TBLPROPERTIES ('a' = '2')", /'a'='2',\s*'b'='x=y'/],
  ["hive.external.table.purge.default=true", "EXTERNAL TABLE", "", /'external.table.purge'='true'/],
])("with %s, a new %s %s is what Hive makes it", async (setting, kind, clause, shown) => {
  await withSetting(setting, () => run(`CREATE ${kind} made${++tableCount} (s STRING) ${clause}`));
  expect((await rows(`SHOW CREATE TABLE made${tableCount}`)).join("\n")).toMatch(shown);
});

test("a stray byte in a Parquet string is replaced for a query, and stops a rewrite", async () => {
  await run("CREATE TABLE stray USING parquet AS SELECT * FROM VALUES (1, 'caf~'), (2, 'tea') AS menu (n, s)");
  await withSetting("spark.sql.parquet.compression.codec=none", () =>
    run("CREATE TABLE menu USING parquet AS SELECT * FROM stray"),
  );
  const [path] = filesOf("menu");
  writeFileSync(path, readFileSync(path, "latin1").replace("caf~", "caf\xe9"), "latin1");
  expect(await rows("SELECT s FROM menu ORDER BY n")).toEqual(["caf\uFFFD", "tea"]);
  await expect(client.run("DELETE FROM menu WHERE n = 2")).rejects.toThrow(/which a rewrite would lose/);
});

test("an Avro file gives the lengths of its CHAR and VARCHAR columns, without which Hive cannot read it", async () => {
  await run("CREATE TABLE codes (c CHAR(3), v ARRAY<VARCHAR(2)>) STORED AS AVRO");
  await run("INSERT INTO codes VALUES ('a', array('b'))");
  const [[uri]] = await client.rows("SELECT input_file_name() FROM codes");
  const header = readFileSync(new URL(uri), "latin1");
  for (const part of ['"logicalType":"char","maxLength":3', '"logicalType":"varchar","maxLength":2'])
    expect(header).toContain(part);
});
