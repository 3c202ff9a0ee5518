/**
 * Changes to an ACID table. Each step stages a folder that is named after the statement's write id, and readers pass
 * over those until the transaction has committed.
 */

import { required, UNSUPPORTED_FEATURE } from "../../../common/errors/general";
import { UNKNOWN_ACID_WRITE } from "../../../common/errors/transactions";
import { UNSAFE_OVERWRITE } from "../../../common/errors/write";
import type { Partition, Table } from "../../../metastore/model";
import { fullName } from "../../../metastore/names";
import { isInsertOnly, type WriteKind } from "../../../metastore/transactions";
import { sql } from "../../duckdb-sql/sql";
import { passingDamage } from "../../file-formats/damage";
import { holdsEvents } from "../../file-formats/orc/acid/events";
import { childLocation, parentLocation } from "../../files/location";
import { mapParallel } from "../../files/parallel";
import { tryBuckets } from "../../schema/buckets";
import { splitColumns } from "../../schema/columns";
import { statisticsOf, touched } from "../../schema/parameters";
import { NOTHING_STORED } from "../../schema/totals";
import { CatalogTransaction } from "../catalog-transaction";
import type { Move } from "../commit/file-steps";
import type { CommitPlan } from "../commit/plan";
import { tryProtection } from "../deletion";
import {
  APPEND,
  type CommitBasis,
  type FileIntake,
  type Operation,
  type Placement,
  type RowSource,
  type TableContext,
  type TableTransaction,
  type TransactionSteps,
} from "../format";
import { checkLocationFree } from "../hive/folders";
import { tailOf } from "../hive/read/orc-scan";
import { stageFor } from "../hive/transaction";
import { type Destination, destinationsOf, type TableWrite } from "../hive/write/destinations";
import { layOut } from "../hive/write/layout";
import { checkAppendable, counted, partitionOf, withHiveNames } from "../hive/write/table-plan";
import { type Recount, recountedTable, withTotals } from "../hive/write/totals";
import { type StagedFile, writeContextOf, writeFiles, type WrittenFiles } from "../hive/write/write-files";
import { Stagings } from "../stagings";
import { brokenRule } from "./definition";
import { type FolderKind, folderName, tryWriteFolder } from "./layout";
import { listEntries } from "./listing";
import { MAX_STATEMENTS, originalName, storedBucketSql } from "./row-keys";
import { type EventRows, keyParts, named, stageMarker, VERSION_FILE, writeEvents } from "./write-events";

interface FolderFile extends StagedFile {
  readonly kind: "delta" | "delete_delta";
  readonly statement: number;
}

export class AcidTransaction {
  readonly #stagings: Stagings;
  readonly #writes: (TableWrite & { readonly files: readonly FolderFile[] })[] = [];
  #statements = 0;
  #truncation: Parameters<Required<TransactionSteps>["truncate"]>[0] | undefined;

  constructor(
    private readonly table: Table,
    private readonly operation: Operation,
    private readonly shared: CatalogTransaction,
    private readonly writeId: number,
    private readonly context: TableContext,
  ) {
    this.#stagings = new Stagings(context.storage);
  }

  async insert(source: RowSource, placement: Placement): Promise<number> {
    const { table, context } = this;
    const dynamic = splitColumns(table).partitionColumns.slice(placement.staticValues.length);
    const { plan, layout } = layOut(table, source.plan, dynamic);
    const [statement, directory] = [this.#nextStatement(), await this.#newDirectory(placement)];
    const query = await source.compile(plan);
    if (isInsertOnly(table)) {
      const { rows, files } = await writeFiles(query, layout, directory, writeContextOf(context));
      return this.#accept({ rows, files: withHiveNames(table, files) }, placement, "delta", statement);
    }
    const { from, columns } = named(query, plan.output.length);
    const width = layout.dataColumns.length;
    const events: EventRows = {
      ...{ from, writeId: sql`${this.writeId}`, changedBy: sql`${this.writeId}` },
      bucket: storedBucketSql(layout.buckets ? required(columns.at(-1)) : sql`0`, statement),
      isOneBucket: !layout.buckets,
      isCopy: layout.isCopy,
      row: columns.slice(0, width),
      partition: { columns: dynamic, values: columns.slice(width, width + dynamic.length) },
    };
    return this.#accept(await writeEvents(table, events, directory, context), placement, "delta", statement);
  }

  async deleteRows({ plan, compile }: RowSource): Promise<number> {
    const { table, context } = this;
    const [statement, directory] = [this.#nextStatement(), await this.#newDirectory(APPEND)];
    const { from, columns } = named(await compile(plan), plan.output.length);
    const partition = { columns: splitColumns(table).partitionColumns, values: columns.slice(1) };
    const events = { from, ...keyParts(required(columns[0])), changedBy: sql`${this.writeId}`, partition };
    return this.#accept(await writeEvents(table, events, directory, context), APPEND, "delete_delta", statement);
  }

  async receiveFiles(placement: Placement): Promise<FileIntake> {
    const { table } = this;
    if (placement.newPartition) throw UNSUPPORTED_FEATURE({ feature: "IMPORT into a transactional table" });
    if (tryBuckets(table))
      throw UNSUPPORTED_FEATURE({ feature: "loading files into a transactional table with buckets; use INSERT" });
    const statement = this.#nextStatement();
    const accept = async (given: readonly StagedFile[]): Promise<void> => {
      // The name of a text file tells its codec, so those of an insert-only table keep theirs.
      const files = given.map((file, index) => ({
        ...file,
        name: isInsertOnly(table) ? `${String(index).padStart(6, "0")}-${file.name}` : originalName(index),
      }));
      this.#accept({ rows: files.length, files }, placement, "delta", statement);
    };
    return { directory: await this.#newDirectory(placement), accept };
  }

  async truncate(choose: (current: Table) => Promise<readonly Partition[] | undefined>): Promise<void> {
    this.#truncation = choose;
  }

  /** The statement's lock has kept out every write that could change what it read. */
  async prepare({ current = this.table }: CommitBasis): Promise<CommitPlan> {
    const { context, writeId, operation } = this;
    const isNew = operation === "create";
    if (isNew) await checkLocationFree(current, context);
    if (operation === "addFiles" && !isInsertOnly(current)) await this.#checkLoaded();
    const emptied = this.#truncation ? ((await this.#truncation(current)) ?? [{ values: [] }]) : [];
    const overwrites = emptied.map(({ values }) => ({ staticValues: values, replaces: "written" as const, files: [] }));
    const destinations = await destinationsOf(current, [...this.#writes, ...overwrites], context, isNew);
    for (const destination of destinations) checkAppendable(current, destination);
    if (context.storage.coordinator.transactions.own) await this.#checkKnown(destinations);
    const move: Move[] = [];
    const markers = await this.#newDirectory(APPEND);
    for (const destination of destinations) move.push(...(await this.#movesTo(destination, markers)));

    const all = await mapParallel(destinations, (destination) => this.#counted(current, destination));
    const table = touched(recountedTable(current, all));
    const described = (isThere: boolean): Partition[] =>
      all
        .filter(({ values, existing }) => values.length > 0 && !!existing === isThere)
        .map((destination) => touched(withTotals(partitionOf(current, destination), destination.after, current)));
    const changes = await this.shared.prepareCommit({
      ...{ kind: writeKindOf(operation), writeId, isNew, altered: described(true), added: described(false) },
      table,
    });
    // Hive's cleaner takes what an overwrite replaces, once nobody reads it. In Skep's own store the commit does.
    const { storage } = context;
    const cleared = storage.coordinator.transactions.own ? destinations.filter((each) => each.cleared) : [];
    return {
      remove: (await mapParallel(cleared, ({ directory }) => this.#replacedIn(directory))).flat(),
      create: destinations.map(({ directory }) => directory),
      totals: isNew ? statisticsOf(table) : undefined,
      ...{ move, changes, takesFrom: [current] },
      onCommitted: () =>
        storage.compactor.noteWrite(
          current,
          destinations.map(({ values }) => values),
        ),
    };
  }

  close(): Promise<void> {
    return this.#stagings.discard();
  }

  /** Hive's metastore also holds the totals of writes that have not committed, so there none can be built on. */
  async #counted(table: Table, destination: Destination): Promise<Destination & Recount> {
    const { storage } = this.context;
    if (!storage.coordinator.transactions.own) return { ...destination, before: {}, after: {} };
    const deletes = new Set(destination.files.filter((file) => "kind" in file && file.kind === "delete_delta"));
    const removed = { ...NOTHING_STORED, rows: [...deletes].reduce((sum, { rows = NaN }) => sum + rows, 0) };
    const files = destination.files.map((file) => (deletes.has(file) ? { ...file, rows: 0 } : file));
    return counted(table, { ...destination, files, removed }, storage.files);
  }

  #nextStatement(): number {
    if (this.#statements < MAX_STATEMENTS) return this.#statements++;
    throw UNSUPPORTED_FEATURE({
      feature: `more than ${MAX_STATEMENTS} writes to a transactional table in one statement`,
    });
  }

  #newDirectory(placement: Placement): Promise<string> {
    return stageFor(this.table, placement, this.#stagings, this.context);
  }

  #accept({ rows, files }: WrittenFiles, placement: Placement, kind: FolderFile["kind"], statement: number): number {
    const staged = rows === 0 ? [] : files.map((file) => ({ ...file, kind, statement }));
    if (rows > 0 || this.operation !== "change") this.#writes.push({ ...placement, files: staged });
    return rows;
  }

  async #checkLoaded(): Promise<void> {
    const { files } = this.context.storage;
    for (const { location } of this.#writes.flatMap((write) => write.files)) {
      const root = await tailOf(files, required(await files.tryStatus(location)), this.context.signal).then(
        (tail) => tail.root,
        passingDamage(true),
      );
      if (!root || holdsEvents(root))
        throw brokenRule(this.table, "LOAD DATA takes only ORC files of plain rows, and not those of an ACID table");
    }
  }

  /** A folder that the catalog does not know could hide this write, or come to count through it. */
  async #checkKnown(destinations: readonly Destination[]): Promise<void> {
    const { storage, metastore } = this.context;
    const { highWatermark } = (await metastore.visibilityOf(this.table)).writes;
    const entries = await mapParallel(destinations, ({ directory }) => listEntries(storage.files, directory));
    const folders = entries.flat().flatMap((entry) => tryWriteFolder(entry) ?? []);
    const stranger = folders.find(({ max }) => max === this.writeId || max > highWatermark);
    if (stranger) throw UNKNOWN_ACID_WRITE({ table: fullName(this.table), location: stranger.entry.location });
  }

  async #replacedIn(directory: string): Promise<string[]> {
    const entries = await listEntries(this.context.storage.files, directory);
    const reason = entries.length > 0 && (await tryProtection(directory, this.context));
    if (reason) throw UNSAFE_OVERWRITE({ path: directory, reason });
    return entries.map(({ location }) => location);
  }

  async #movesTo({ directory, files, cleared }: Destination, markers: string): Promise<Move[]> {
    const { writeId, table, context } = this;
    const { storage } = context;
    const folderOf = (kind: FolderKind, statement?: number): string =>
      childLocation(directory, folderName({ kind: cleared ? "base" : kind, min: writeId, max: writeId, statement }));
    // `destinationsOf` passes on the very files that it was given.
    const moves = (files as readonly FolderFile[]).map(({ location, name, kind, statement }) => ({
      from: location,
      to: childLocation(folderOf(kind, statement), name),
    }));
    if (new Set(moves.map(({ to }) => to)).size < moves.length)
      throw UNSUPPORTED_FEATURE({
        feature: "overwriting and adding to one transactional table or partition in one statement",
      });
    const folders = new Set(isInsertOnly(table) ? [] : moves.map(({ to }) => parentLocation(to)));
    if (cleared && moves.length === 0) folders.add(folderOf("base"));
    for (const folder of folders) moves.push(await stageMarker(VERSION_FILE, folder, markers, storage.files));
    return moves;
  }
}

const writeKindOf = (operation: Operation): WriteKind => (operation === "change" ? "update" : "insert");

export async function beginAcid(
  table: Table,
  operation: Operation,
  shared: CatalogTransaction,
  context: TableContext,
): Promise<TableTransaction> {
  const writeId = await shared.allocateWriteId(table, writeKindOf(operation));
  return new AcidTransaction(table, operation, shared, writeId, context);
}
