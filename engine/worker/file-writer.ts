import { type FileHandle, open, rm } from "node:fs/promises";
import duckdb from "@duckdb/node-bindings";
import { OUT_OF_DISK } from "../../common/errors/execution";
import { messageOf } from "../../common/errors/general";
import { FILE_OPERATION_FAILED } from "../../common/errors/storage";
import { type DataType, isNested } from "../../common/types";
import type { Value } from "../../common/values";
import type { FileEncoder, VectorEncoder } from "../file-formats/rows";
import type { CodedVector } from "../file-formats/string-set";
import type { Vector } from "../file-formats/vector";
import { BatchJoiner } from "../file-formats/vector-joiner";
import { type FileOutput, openEncoder, takesVectors } from "../file-formats/writing";
import { compressorsFor } from "./compressors";
import { readVector } from "./read-vector";
import { free, freeVectors, takeVector } from "./take-vector";

type Encoder = FileEncoder | VectorEncoder;
type Encode = (encoder: Encoder) => Promise<readonly Buffer[]>;

/** Chunks are joined until they have this many rows, or this many bytes of long strings. */
const [JOINED_ROWS, JOINED_BYTES] = [8192, 2 ** 20];
const MAX_JOINED_COLUMNS = 100;
/** A smaller stripe might be far outgrown by one batch. */
const MIN_JOINED_STRIPE_BYTES = 2 ** 24;

/** Encodes the chunks of a result into files. */
export class FileWriter {
  fileCount = 0;
  rows = 0;
  readonly #joiner: BatchJoiner | undefined;
  #file: { readonly handle: FileHandle; readonly encoder: Encoder; bytes: number } | undefined;

  constructor(
    private readonly output: FileOutput,
    readonly types: readonly DataType[],
    private readonly threads: number,
  ) {
    const { writing } = output;
    const isRoomy = "stripeBytes" in writing && writing.stripeBytes >= MIN_JOINED_STRIPE_BYTES;
    this.#joiner =
      isRoomy && types.length <= MAX_JOINED_COLUMNS && !types.some(isNested) ? new BatchJoiner() : undefined;
  }

  get takesVectors(): boolean {
    return takesVectors(this.output.writing);
  }

  /** Copies the chunk's rows, and gives the step that writes them. The steps must run one at a time, in order. */
  take(chunk: duckdb.DataChunk, coded?: ReadonlyMap<number, CodedVector | undefined>): () => Promise<void> {
    const count = duckdb.data_chunk_get_size(chunk);
    const vectors: Vector[] = [];
    const values: Value[][] = [];
    this.types.forEach((type, at) => {
      if (!this.takesVectors) values.push(readVector(duckdb.data_chunk_get_vector(chunk, at), type, count));
      else vectors.push(coded?.get(at) ?? takeVector(duckdb.data_chunk_get_vector(chunk, at), type, count));
    });
    return async () => {
      this.rows += count;
      const [batch, joiner] = [{ count, columns: vectors }, this.#joiner];
      const isJoined = joiner && vectors.reduce((bytes, { heap }) => bytes + (heap?.length ?? 0), 0) < JOINED_BYTES;
      if (!isJoined || !joiner.fits(batch)) await this.flush();
      if (isJoined) joiner.add(batch);
      else await this.#add((encoder) => ("addBatch" in encoder ? encoder.addBatch(batch) : encoder.add(values, count)));
      freeVectors(vectors);
      if (joiner && (joiner.count >= JOINED_ROWS || joiner.heapBytes >= JOINED_BYTES)) await this.flush();
    };
  }

  async finish(): Promise<void> {
    await this.flush();
    if (this.#file || this.fileCount === 0) await this.#endFile();
  }

  /** Removes the files, as far as it can, and is then as new. */
  async discard(): Promise<void> {
    const paths = Array.from({ length: this.fileCount }, (_, index) => `${this.output.path}.${index}`);
    await this.#close().catch(() => {});
    await Promise.allSettled(paths.map((path) => rm(path)));
    this.fileCount = this.rows = 0;
    this.#joiner?.take();
  }

  async flush(): Promise<void> {
    const batch = this.#joiner?.count ? this.#joiner.take() : undefined;
    // Only such an encoder has a joiner.
    if (batch) await this.#add((encoder) => (encoder as VectorEncoder).addBatch(batch));
  }

  async #add(encode: Encode): Promise<void> {
    await this.#write(encode);
    if (this.#file && this.#file.bytes >= this.output.fileBytes) await this.#endFile();
  }

  async #endFile(): Promise<void> {
    await this.#write((encoder) => encoder.finish());
    await this.#close();
  }

  async #close(): Promise<void> {
    const handle = this.#file?.handle;
    this.#file = undefined;
    await handle?.close().catch(this.#fail);
  }

  async #write(encode: Encode): Promise<void> {
    const file = (this.#file ??= {
      encoder: await openEncoder(this.output.writing, compressorsFor(this.threads)),
      handle: await open(`${this.output.path}.${this.fileCount++}`, "wx").catch(this.#fail),
      bytes: 0,
    });
    const pieces = await encode(file.encoder);
    const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    if (length === 0) return;
    file.bytes += length;
    const { bytesWritten } = await file.handle.writev(pieces).catch(this.#fail);
    // A full disk makes that write less, and this fail.
    if (bytesWritten < length)
      await file.handle.writeFile(Buffer.concat(pieces).subarray(bytesWritten)).catch(this.#fail);
    // Small ones share their memory with others.
    if (this.takesVectors)
      free(pieces.map(({ buffer }) => buffer).filter(({ byteLength }) => byteLength > Buffer.poolSize));
  }

  readonly #fail = (cause: unknown): never => {
    if (/ENOSPC|EDQUOT/.test(messageOf(cause))) throw OUT_OF_DISK({});
    throw FILE_OPERATION_FAILED({ action: "write", path: this.output.path, reason: messageOf(cause) });
  };
}
