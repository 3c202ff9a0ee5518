/** Turns records of text into batches. The usual ones are read in WebAssembly, and each odd one by its format's own reader. */

import { required } from "../../../common/errors/general";
import { isNested, STRING } from "../../../common/types";
import type { Value } from "../../../common/values";
import { Kernel } from "../kernel/kernel";
import { Sifter } from "../sifter";
import { ALL_ROWS, type Batch, BATCH_ROWS, MAX_FLAT_ROWS, rowNumbers, Scratch, type Vector, vectorOf } from "../vector";
import { gather, VectorBuilder } from "../vector-builder";
import { type FieldDecoder, fieldDecoder, type FieldPlaces } from "./fields";
import { cutRecords, grammarOf } from "./grammars";
import { type Grammar, type RecordLayout } from "./layout";

const [FIRST_BATCH_BYTES, MAX_BATCH_BYTES] = [2 ** 18, 2 ** 22];
/** Where the columns are flat and few, a batch has as many records as fit in this, if that is more than usual. */
const [FLAT_BATCH_BYTES, MAX_FLAT_FIELDS] = [2 ** 20, 64];

/** What the quick way made of some records. */
interface Decoded extends Batch {
  /** The address that each record had in the kernel, and then that of their end. */
  readonly starts: Int32Array;
  /** A 1 for each record that is yet to be read. With any, the columns have a row for every record. */
  readonly odd: Uint8Array;
}

const offsetOf = (starts: Int32Array, row: number): number => ((starts[row] ?? 0) - (starts[0] ?? 0)) | 0;

export class RecordDecoder {
  /** A little less than the text of a full batch. */
  batchBytes = FIRST_BATCH_BYTES;
  readonly #decoders: readonly FieldDecoder[];
  readonly #recordDecoder = fieldDecoder({ type: STRING, spelling: "exact", read: (text) => text });
  /** For each column, its place among the grammar's fields, or -1 for the whole record. */
  readonly #slots: readonly number[];
  readonly #sifter: Sifter | undefined;
  readonly #mostRows: number;
  readonly #odd = new Scratch();
  readonly #starts = new Scratch();

  constructor(
    private readonly layout: RecordLayout,
    private readonly terminator: number,
    private readonly grammar: Grammar = grammarOf(layout),
  ) {
    const { fields, judges } = grammar;
    this.#decoders = fields.map(fieldDecoder);
    this.#slots = layout.columns.map(({ index }) => fields.findIndex((field) => field.index === index));
    this.#sifter = judges ? undefined : Sifter.tryFor(layout.columns);
    const isFlat = fields.length <= MAX_FLAT_FIELDS && !layout.columns.some(({ type }) => isNested(type));
    this.#mostRows = isFlat ? MAX_FLAT_ROWS : BATCH_ROWS;
  }

  /** Takes whole records of UTF-8, each with its terminator. */
  *batches(bytes: Buffer): Iterable<Batch> {
    while (bytes.length > 0) {
      const end = bytes.indexOf(this.terminator, Math.min(bytes.length - 1, Math.ceil(1.1 * this.batchBytes))) + 1;
      const decoded = Kernel.use((kernel) => this.#decode(kernel, bytes.subarray(0, end)));
      if (decoded.odd.includes(1)) yield* this.#withOddRecords(decoded, bytes);
      else yield decoded;
      const used = offsetOf(decoded.starts, decoded.odd.length);
      const bytesOf = (rows: number): number => Math.ceil((0.97 * rows * used) / decoded.odd.length);
      const wanted = Math.max(bytesOf(BATCH_ROWS), Math.min(FLAT_BATCH_BYTES, bytesOf(this.#mostRows)));
      this.batchBytes = Math.min(MAX_BATCH_BYTES, wanted);
      bytes = bytes.subarray(used);
    }
  }

  #decode(kernel: Kernel, text: Buffer): Decoded {
    const [{ cut, judges }, slotCount, textBytes] = [this.grammar, this.#decoders.length, text.length];
    const most = Math.min(this.#mostRows, textBytes);
    const [start, startsAt, oddAt] = [kernel.put(text), kernel.reserve(4 * most + 4), kernel.reserve(most)];
    const bounds = kernel.reserve(8 * slotCount * most);
    kernel.bytes.fill(cut ? 0 : 1, oddAt, oddAt + most).writeUInt32LE(start, startsAt);
    const records = [startsAt, start + textBytes, this.terminator, bounds, slotCount, most] as const;
    const count = (cut ?? cutRecords)(kernel, records, oddAt, textBytes);
    const [odd, starts] = [
      kernel.copy(oddAt, this.#odd.bytes(count)),
      kernel.copy(startsAt, this.#starts.words(count + 1)),
    ];
    if (!cut) return { count: 0, columns: [], starts, odd };

    const field = (slot: number, rows: Int32Array): Vector =>
      Kernel.use(() => {
        if (slot < 0) return this.#recordDecoder(kernel, recordPlaces(kernel, starts), rows);
        const places = { bounds: bounds + 8 * slot, stride: 8 * slotCount, textBytes, odd };
        return required(this.#decoders[slot])(kernel, places, rows);
      });
    const sifter = odd.includes(1) ? undefined : this.#sifter;
    const kept = sifter?.trySelect(count, (column, rows) => field(this.#slots[column] ?? -1, rows));
    const rows = kept ?? ALL_ROWS.subarray(0, count);
    // A field that DuckDB does not ask for may still spoil its record.
    for (let slot = 0; judges && slot < slotCount; slot++) if (!this.#slots.includes(slot)) field(slot, rows);
    return { count: rows.length, columns: this.#slots.map((slot) => field(slot, rows)), starts, odd };
  }

  /** Puts the rows of the odd records, of which each may give any number, in their places among the others. */
  *#withOddRecords({ count, columns: usual, starts, odd }: Decoded, bytes: Buffer): Iterable<Batch> {
    const values = this.#slots.map((): Value[] => []);
    const order: number[] = [];
    let added = 0;
    odd.forEach((isOdd, row) => {
      if (!isOdd) return void order.push(row);
      const record = bytes.toString("utf8", offsetOf(starts, row), offsetOf(starts, row + 1) - 1);
      const rows = this.grammar.read(record);
      for (const fields of rows) {
        order.push(count + added++);
        this.#slots.forEach((slot, at) =>
          values[at]?.push((slot < 0 && rows.length === 1 ? record : fields[slot]) ?? null),
        );
      }
    });
    const isAllOdd = added === order.length && added <= BATCH_ROWS;
    const columns = this.layout.columns.map(({ type }, at) => {
      const [first, second] = [usual[at], vectorOf(values[at] ?? [], type)];
      if (isAllOdd || !first) return second;
      return new VectorBuilder().append(first, ALL_ROWS.subarray(0, count)).append(second, rowNumbers(added)).take();
    });
    if (isAllOdd) return yield { count: added, columns };
    for (let first = 0; first < order.length; first += BATCH_ROWS) {
      const rows = Int32Array.from(order.slice(first, first + BATCH_ROWS));
      yield { count: rows.length, columns: columns.map((column) => gather(column, rows)) };
    }
  }
}

function recordPlaces(kernel: Kernel, starts: Int32Array): FieldPlaces {
  const bounds = new Int32Array(2 * starts.length - 2).map((_, at) => (starts[(at + 1) >> 1] ?? 0) - (at & 1));
  return { bounds: kernel.put(bounds), stride: 8, textBytes: offsetOf(starts, starts.length - 1) };
}
