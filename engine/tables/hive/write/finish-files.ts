/** DuckDB writes a partition in several pieces when there are many. They become one file, or a few large ones. */

import { required } from "../../../../common/errors/general";
import { compressStream, decompressStream } from "../../../file-formats/compression/streams";
import { cutParquet } from "../../../file-formats/parquet/cut";
import { isUtf8Name, loadCharset } from "../../../file-formats/text/charsets";
import { type Sql, sql, stringLiteral } from "../../../duckdb-sql/sql";
import { withRawBytes } from "../../../file-formats/text/raw-bytes";
import { addressOf, openBytes } from "../../../files/byte-source";
import type { FileSystem } from "../../../files/file-system";
import { mapParallel } from "../../../files/parallel";
import { pathList } from "../read/part";
import { wholeCharacters } from "../read/text-decoding";
import { countLines, cutLines } from "./cut-lines";
import type { Dressing, Encoding, Finishing } from "./encoding";
import { writeByJava } from "./java-encoding";
import type { WriteContext } from "./write-files";

/** A write is cut only if it is larger than the size of a file by this much, so that no tiny file is left over. */
const SLACK = 1.1;

export async function* readPieces(pieces: readonly string[], { files, signal }: WriteContext): AsyncIterable<Buffer> {
  for (const piece of pieces)
    for await (const chunk of files.read(piece)) {
      signal.throwIfAborted();
      yield chunk;
    }
}

async function* dressed(
  content: AsyncIterable<Buffer>,
  { header = "", footer = "", encoding, rawBytes }: Dressing,
): AsyncIterable<Buffer> {
  async function* plain(): AsyncIterable<Buffer> {
    yield Buffer.from(header);
    yield* wholeCharacters(content);
    yield Buffer.from(footer);
  }
  if (rawBytes) return yield* withRawBytes(plain(), rawBytes);
  const charset = isUtf8Name(encoding) ? undefined : await loadCharset(encoding);
  for await (const chunk of plain()) if (chunk.length > 0) yield charset?.encode(chunk.toString()) ?? chunk;
}

/** What DuckDB wrote for one partition or bucket. */
export interface Pieces {
  readonly locations: readonly [string, ...string[]];
  readonly rows?: number | undefined;
}

async function isTooLarge(locations: readonly string[], fileBytes: number, files: FileSystem): Promise<boolean> {
  const statuses = await mapParallel(locations, (location) => files.tryStatus(location));
  return statuses.reduce((sum, status) => sum + (status?.bytes ?? 0), 0) > SLACK * fileBytes;
}

async function writeEach(
  contents: Iterable<AsyncIterable<Buffer>> | AsyncIterable<AsyncIterable<Buffer>>,
  target: string,
  { files, signal }: WriteContext,
): Promise<string[]> {
  const written: string[] = [];
  for await (const content of contents) {
    signal.throwIfAborted();
    await files.write(`${target}.${written.length}`, content);
    written.push(`${target}.${written.length}`);
  }
  return written;
}

async function finishText(
  { locations, rows }: Pieces,
  { dressing, isDressed, lineEnd }: Extract<Finishing, { kind: "text" }>,
  fileBytes: number,
  target: string,
  context: WriteContext,
): Promise<string[]> {
  const { codec } = dressing;
  const stored = (): AsyncIterable<Buffer> => readPieces(locations, context);
  const plain = (): AsyncIterable<Buffer> => (isDressed && codec ? decompressStream(codec, stored()) : stored());
  const finish = (lines: AsyncIterable<Buffer>): AsyncIterable<Buffer> =>
    codec ? compressStream(codec, dressed(lines, dressing)) : isDressed ? lines : dressed(lines, dressing);
  // A record that holds a line break must not be cut there.
  const isCut =
    lineEnd.endsWith("\n") &&
    (await isTooLarge(locations, fileBytes, context.files)) &&
    (await countLines(plain())) === rows;
  if (!isCut)
    return isDressed && locations.length === 1
      ? [...locations]
      : writeEach([isDressed ? stored() : finish(stored())], target, context);
  async function* contents(): AsyncIterable<AsyncIterable<Buffer>> {
    for await (const lines of cutLines(plain(), fileBytes)) yield finish(lines);
  }
  return writeEach(contents(), target, context);
}

const rowsIn = (locations: readonly string[], files: FileSystem): Sql =>
  sql`FROM read_parquet(${pathList(locations.map((piece) => files.enginePath(piece)))}, hive_partitioning = false)`;

async function finishParquet(
  { locations }: Pieces,
  copyOptions: Sql,
  fileBytes: number,
  target: string,
  context: WriteContext,
): Promise<string[]> {
  const { files, runner, signal } = context;
  const whole = locations.length === 1 ? locations[0] : target;
  if (whole === target)
    await runner.execute(
      sql`COPY (${rowsIn(locations, files)}) TO ${stringLiteral(files.enginePath(target))} (${copyOptions})`,
      signal,
    );
  if (!(await isTooLarge([whole], fileBytes, files))) return [whole];
  const contents = await cutParquet(openBytes(addressOf(files, required(await files.tryStatus(whole)))), fileBytes);
  return contents.length > 1 ? writeEach(contents, target, context) : [whole];
}

/** Gives the locations of the files, and removes the pieces. Text is measured before it is compressed. */
export async function finishFiles(
  pieces: Pieces,
  { finishing, copyOptions }: Encoding,
  fileBytes: number,
  context: WriteContext,
): Promise<string[]> {
  const { files, runner, signal } = context;
  const target = `${pieces.locations[0]}.finished`;
  let finished: string[];
  if (finishing.kind === "text") finished = await finishText(pieces, finishing, fileBytes, target, context);
  else if (finishing.kind === "parquet")
    finished = await finishParquet(pieces, copyOptions, fileBytes, target, context);
  else if (finishing.kind === "java")
    finished = [await writeByJava(rowsIn(pieces.locations, files), finishing, `${target}.folder`, context)];
  else {
    const { writing, types } = finishing;
    const output = { writing, path: files.enginePath(target), fileBytes, isCopy: true };
    const { fileCount: length } = await runner.encode({ sql: rowsIn(pieces.locations, files), types }, output, signal);
    finished = Array.from({ length }, (_, index) => `${target}.${index}`);
  }
  if (finished[0] !== pieces.locations[0])
    for (const piece of [...pieces.locations, target]) if (!finished.includes(piece)) await files.remove(piece);
  return finished;
}
