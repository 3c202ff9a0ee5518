/** ACID tables that a real Hive 4 and Skep share, on Hive's metastore. */

import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { importCatalog } from "../../../metastore/import";
import { MetastoreClient } from "../../../metastore/thrift/connection";
import { openMetastore } from "../../../metastore/open";
import { Client } from "../../support/client";
import { eventually } from "../../support/processes";
import { ENDLESS_QUERY, scratchFolder, startServer } from "../../support/server";
import { sharedHive } from "../support/hive";

const DATABASE = `acid_${Date.now()}`;
const FULL = "STORED AS ORC TBLPROPERTIES ('transactional' = 'true')";
const OWNER = { user: "ann", host: "here" };
const scratch = scratchFolder();
let shared, server, hive, skep, store;

async function connect(port) {
  const client = await Client.connect(port);
  await client.run(`USE ${DATABASE}`);
  return client;
}

async function startSkep() {
  const conf = { "skep.metastore.url": shared.metastoreUri, "skep.dialect": "hive" };
  server = await startServer({ dataDir: join(scratch, "skep"), conf });
  skep = await connect(server.port);
}

beforeAll(async () => {
  shared = await sharedHive();
  hive = await Client.connect(shared.port);
  // As on Hive's distributions, managed tables lie apart from the others.
  await hive.run(`CREATE DATABASE ${DATABASE} LOCATION '${scratch}/external' MANAGEDLOCATION '${scratch}/managed'`);
  await hive.run(`USE ${DATABASE}`);
  // Hive's planner lists a table's whole folder, and fails before it has done anything if its own cleaner is at work there.
  // It also gives up, on a busy machine, if others keep committing between its planning and its locks.
  const run = hive.run.bind(hive);
  const isPassing = (error) =>
    /^Error while compiling statement.*(delta_.*No such file|ReCompileException)/.test(error.message);
  hive.run = (statement) =>
    run(statement).catch((error) => (isPassing(error) ? hive.run(statement) : Promise.reject(error)));
  await startSkep();
  store = await openMetastore({ url: shared.metastoreUri, dataDir: scratch, warehouse: "" });
});
afterAll(async () => {
  await hive.run(`DROP DATABASE ${DATABASE} CASCADE`);
  await Promise.all([hive.close(), skep.close(), store.close()]);
  await server.stop();
  rmSync(scratch, { recursive: true });
});
afterEach(() => jest.restoreAllMocks());

async function expectBoth(query, rows) {
  expect({ hive: await hive.rows(query), skep: await skep.rows(query) }).toEqual({ hive: rows, skep: rows });
}
const foldersOf = (...path) => readdirSync(join(scratch, "managed", ...path));

test("Hive and Skep write one table at once, with compactions between, and lose nothing", async () => {
  await skep.run(`CREATE TABLE tally (id INT, n INT) CLUSTERED BY (id) INTO 2 BUCKETS ${FULL}`);
  await skep.run("INSERT INTO tally VALUES (0, 0), (-1, 0), (-2, 0)");
  const round = (client, id) =>
    client.run(`INSERT INTO tally VALUES (${id}, 0)`).then(() => client.run("UPDATE tally SET n = n + 1 WHERE id = 0"));
  const ids = [];
  for (const [index, kind] of ["minor", "major", undefined].entries()) {
    let isHiveDone = false;
    const hiveTurn = async () => {
      await round(hive, ids.push(ids.length + 1));
      if (kind) await hive.run(`ALTER TABLE tally COMPACT '${kind}' AND WAIT`);
    };
    // Skep goes on for as long as Hive does, so it writes during the compaction too.
    const skepTurns = async () => {
      do {
        await round(skep, ids.push(ids.length + 1));
        await new Promise((resolve) => setTimeout(resolve, 1500));
      } while (!isHiveDone);
    };
    await Promise.all([hiveTurn().finally(() => (isHiveDone = true)), skepTurns()]);
    if (kind) await [hive, skep][index].run(`DELETE FROM tally WHERE id = ${-1 - index}`);
  }
  const compactions = await skep.rows("SHOW COMPACTIONS tally");
  expect(compactions.map((row) => `${row[4]} ${row[5]}`)).toEqual(
    expect.arrayContaining(["MINOR", "MAJOR"].map((kind) => expect.stringMatching(`${kind} (ready|succeeded)`))),
  );
  await expectBoth("SELECT id, n FROM tally ORDER BY id", [[0, ids.length], ...ids.map((id) => [id, 0])]);
});

test("Hive sees Skep's writes and partition changes, whatever it has cached or counted", async () => {
  await hive.run(`CREATE TABLE days (n INT) PARTITIONED BY (day STRING) ${FULL}`);
  await hive.run("INSERT INTO days VALUES (1, 'mon'), (2, 'tue')");
  await expectBoth("SELECT count(*) FROM days", [[2]]);
  await skep.run("ANALYZE TABLE days PARTITION (day) COMPUTE STATISTICS");
  await skep.run("INSERT INTO days VALUES (3, 'mon'), (4, 'wed'), (5, 'a/b')");
  await expectBoth("SELECT count(*) FROM days", [[5]]);
  await skep.run("ALTER TABLE days DROP PARTITION (day = 'tue')");
  await expectBoth("SELECT sum(n) FROM days", [[13]]);
  await skep.run("TRUNCATE TABLE days PARTITION (day = 'wed')");
  await skep.run("DELETE FROM days WHERE n = 1");
  await skep.run("ALTER TABLE days PARTITION (day = 'mon') COMPACT 'major' AND WAIT");
  expect(foldersOf("days", "day=mon")).toContainEqual(expect.stringMatching(/^base_\d+_v\d+$/));
  await expectBoth("SELECT n FROM days ORDER BY n", [[3], [5]]);
  await skep.run("DROP TABLE days");
  expect(existsSync(join(scratch, "managed", "days"))).toBe(false);
});

test("both number the rows of files from before a conversion alike", async () => {
  await hive.run(`CREATE TABLE old (n INT) STORED AS ORC LOCATION '${scratch}/managed-old'`);
  await hive.run("INSERT INTO old VALUES (1), (2)");
  await skep.run("INSERT INTO old VALUES (3), (4)");
  await skep.run("INSERT INTO old VALUES (5), (6)");
  await hive.run("ALTER TABLE old SET TBLPROPERTIES ('EXTERNAL' = 'FALSE')");
  await hive.run("ALTER TABLE old SET TBLPROPERTIES ('transactional' = 'true')");
  await hive.run("DELETE FROM old WHERE n IN (1, 4)");
  await skep.run("DELETE FROM old WHERE n = 5");
  await expectBoth("SELECT n FROM old ORDER BY n", [[2], [3], [6]]);
});

test("an open or aborted write never shows, not even after an import", async () => {
  await skep.run(`CREATE TABLE moved ${FULL} AS SELECT 1 AS n`);
  await skep.run("ANALYZE TABLE moved COMPUTE STATISTICS");
  await skep.run("INSERT INTO moved VALUES (2)");
  const transactions = store.transactions();
  const id = await transactions.open(OWNER, "write");
  const table = await store.tryTable({ database: DATABASE, name: "moved" });
  const writeId = await transactions.allocateWriteId(id, table, "insert", OWNER);
  const delta = (n) => join(scratch, "managed", "moved", `delta_000000${n}_000000${n}_0000`);
  cpSync(delta(writeId - 1), delta(writeId), { recursive: true });
  await skep.run("DELETE FROM moved WHERE n = 1");
  await expectBoth("SELECT n FROM moved", [[2]]);
  await skep.run(`ABORT TRANSACTIONS ${id}`);
  await expectBoth("SELECT n FROM moved", [[2]]);

  const dataDir = join(scratch, "imported");
  const target = await openMetastore({ url: "", dataDir, warehouse: join(dataDir, "warehouse") });
  const databases = await store.listDatabases();
  // Other tests have databases in this Hive too.
  jest.spyOn(store, "listDatabases").mockResolvedValue(databases.filter(({ name }) => name === DATABASE));
  expect(await importCatalog(store, target, () => {})).toMatchObject({ postponed: [] });
  await target.close();
  const own = await startServer({ dataDir });
  const client = await connect(own.port);
  await client.run("INSERT INTO moved VALUES (3)");
  await client.run("ALTER TABLE moved COMPACT 'major' AND WAIT");
  expect(await client.rows("SELECT n FROM moved ORDER BY n")).toEqual([[2], [3]]);
  await client.close();
  await own.stop();
});

test("a lock that has had to wait keeps later ones out, though Hive was never asked to grant it", async () => {
  const transactions = store.transactions();
  const lock = (mode) => transactions.lock({ ...OWNER, components: [{ mode, database: DATABASE, table: "queue" }] });
  const [first, second] = [await lock("EXCL_WRITE"), await lock("EXCL_WRITE")];
  expect(await transactions.checkLock(second.id)).toMatchObject({ state: "WAITING" });
  await transactions.unlock(first.id);
  expect(await transactions.checkLock(second.id)).toMatchObject({ state: "ACQUIRED" });
  const later = [await lock("SHARED_READ"), await lock("SHARED_WRITE")];
  expect(later.map(({ state }) => state)).toEqual(["ACQUIRED", "WAITING"]);
  for (const { id } of [second, ...later]) await transactions.unlock(id);
  await expect(transactions.renewLock(second.id)).rejects.toMatchObject({ errorClass: "TRANSACTION_ABORTED" });
});

test("a commit whose answer is lost counts exactly if Hive has made it", async () => {
  const { call } = MetastoreClient.prototype;
  for (const arrives of [true, false]) {
    const id = await store.transactions().open(OWNER, "write");
    jest.spyOn(MetastoreClient.prototype, "call").mockImplementationOnce(async function (...args) {
      if (arrives) await call.apply(this, args);
      throw new Error("it closed the connection");
    });
    await expect(store.apply([{ kind: "commitTransaction", id }], `commit-${id}`)).rejects.toThrow("closed");
    expect(await store.hasCommit(`commit-${id}`)).toBe(arrives);
  }
});

test("a Skep that is killed in a write leaves Hive no row, lock or open transaction", async () => {
  await skep.run(`CREATE TABLE killed (n BIGINT) ${FULL}`);
  await skep.submit(`INSERT OVERWRITE TABLE killed ${ENDLESS_QUERY}`);
  const locks = async () => (await store.transactions().listLocks()).filter(({ table }) => table === "killed");
  await eventually(async () => expect(await locks()).toHaveLength(2));
  const [{ host }] = await locks();
  await server.stop("SIGKILL");
  await startSkep();
  expect(await locks()).toEqual([]);
  const left = (await store.transactions().listTransactions()).filter((each) => each.host === host);
  expect(left.filter(({ state }) => state === "OPEN")).toEqual([]);
  await expectBoth("SELECT n FROM killed", []);
});
