import type { DataType } from "../../common/types";
import type { CalendarInterval, Value } from "../../common/values";
import { type Column, innerTypes, type Layout, layoutOf, viewOf, widthOf } from "./column";

/** Up to this length, a loop is quicker than a native call. */
const SHORT_BYTES = 64;
const USUAL_TEXT_BYTES = 16;

/**
 * Makes a column a row at a time. `add` and its kin make a whole row. A string can also be made by `append`, and a list or a
 * struct by adding to its `children`, and then `endRow` closes it.
 */
export class ColumnBuilder implements Column {
  count = 0;
  /** How many of `bytes` are in use. */
  size = 0;
  nulls: Uint8Array;
  bytes: Buffer;
  offsets: Uint32Array;
  readonly children: readonly ColumnBuilder[];
  #view: DataView;
  readonly #layout: Layout;
  readonly #width: number;
  readonly #elements: ColumnBuilder | undefined;

  constructor(
    readonly type: DataType,
    expectedRows: number,
  ) {
    const rows = Math.max(1, expectedRows);
    this.#layout = layoutOf(type);
    this.#width = widthOf(type);
    this.nulls = new Uint8Array(rows);
    this.offsets = new Uint32Array(rows + 1);
    this.bytes = Buffer.allocUnsafeSlow(rows * (this.#layout === "text" ? USUAL_TEXT_BYTES : this.#width));
    this.#view = viewOf(this.bytes);
    this.children = innerTypes(type).map((inner) => new ColumnBuilder(inner, rows));
    this.#elements = this.#layout === "list" ? this.children[0] : undefined;
  }

  child(index: number): ColumnBuilder {
    return this.children[index] as ColumnBuilder;
  }

  endRow(): void {
    if (this.count === this.nulls.length) this.#addRoomForRows();
    this.nulls[this.count++] = 0;
    this.offsets[this.count] = this.#elements ? this.#elements.count : this.size;
  }

  /** Keeps that many rows, and drops a row that was begun. */
  truncate(count: number): void {
    this.count = count;
    const end = this.offsets[count] ?? 0;
    if (this.#elements) return this.#elements.truncate(end);
    this.size = end;
    for (const field of this.children) field.truncate(count);
  }

  appendByte(byte: number): void {
    if (this.size === this.bytes.length) this.#reserve(1);
    this.bytes[this.size++] = byte;
  }

  /** In UTF-8. The code is below 2^16, and is no surrogate. */
  appendCharacter(code: number): void {
    if (code < 0x80) return this.appendByte(code);
    if (code >= 0x800) this.appendByte(0xe0 | (code >> 12));
    this.appendByte(code >= 0x800 ? 0x80 | ((code >> 6) & 63) : 0xc0 | (code >> 6));
    this.appendByte(0x80 | (code & 63));
  }

  append(source: Uint8Array, start: number, end: number): void {
    this.#reserve(end - start);
    const { bytes, size } = this;
    if (end - start > SHORT_BYTES) bytes.set(source.subarray(start, end), size);
    else for (let from = start, to = size; from < end; from++, to++) bytes[to] = source[from] ?? 0;
    this.size = size + end - start;
  }

  /** Half of a surrogate pair becomes U+FFFD. */
  appendText(text: string): void {
    const { length } = text;
    this.#reserve(length > 2 ** 16 ? Buffer.byteLength(text) : 3 * length);
    const { bytes, size } = this;
    let index = 0;
    if (length <= SHORT_BYTES)
      for (let code; index < length && (code = text.charCodeAt(index)) < 0x80; index++) bytes[size + index] = code;
    this.size = size + (index === length ? length : bytes.write(text, size));
  }

  /** A byte for each character. */
  appendLatin1(text: string): void {
    const { length } = text;
    this.#reserve(length);
    const { bytes, size } = this;
    if (length > SHORT_BYTES) bytes.write(text, size, "latin1");
    else for (let index = 0; index < length; index++) bytes[size + index] = text.charCodeAt(index);
    this.size = size + length;
  }

  addBytes(source: Uint8Array, start: number, end: number): void {
    this.append(source, start, end);
    this.endRow();
  }

  addNull(): void {
    // DuckDB expects every field of a NULL struct to be NULL too.
    if (this.#layout === "struct") for (const field of this.children) field.addNull();
    this.#reserve(this.#width);
    for (let left = this.#width; left > 0; left--) this.bytes[this.size++] = 0;
    this.endRow();
    this.nulls[this.count - 1] = 1;
  }

  /** For any type that is held as an integer of up to 64 bits. The value is a safe integer that fits it. */
  addInteger(value: number): void {
    const width = this.#width;
    const at = this.#takeSlot();
    if (width === 1) this.#view.setInt8(at, value);
    else if (width === 2) this.#view.setInt16(at, value, true);
    else this.#view.setInt32(at, value, true);
    if (width === 8) this.#view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
    this.endRow();
  }

  addFloating(value: number): void {
    const at = this.#takeSlot();
    if (this.#width === 8) this.#view.setFloat64(at, value, true);
    else this.#view.setFloat32(at, value, true);
    this.endRow();
  }

  /** The casts follow the table on `Value`. */
  add(value: Value): void {
    if (value === null) return this.addNull();
    if (this.#layout === "fixed") return this.#addFixed(value);
    if (typeof value === "string") this.appendText(value);
    else if (value instanceof Uint8Array) this.append(value, 0, value.length);
    else if (this.#elements) for (const element of value as readonly Value[]) this.#elements.add(element);
    else this.children.forEach((field, index) => field.add((value as readonly Value[])[index] ?? null));
    this.endRow();
  }

  finish(): Column {
    const { count } = this;
    return {
      count,
      nulls: this.nulls.subarray(0, count),
      bytes: new Uint8Array(this.bytes.buffer, 0, this.size),
      offsets: this.offsets.subarray(0, count + 1),
      children: this.children.map((child) => child.finish()),
    };
  }

  #addFixed(value: Value): void {
    const { kind } = this.type;
    if (kind === "double" || kind === "float") return this.addFloating(value as number);
    if (this.#width < 8) return this.addInteger(Number(value));
    const at = this.#takeSlot();
    if (kind === "calendar_interval") {
      const { months, days, micros } = value as CalendarInterval;
      this.#view.setInt32(at, months, true);
      this.#view.setInt32(at + 4, days, true);
      this.#view.setBigInt64(at + 8, micros, true);
    } else {
      this.#view.setBigInt64(at, value as bigint, true);
      if (this.#width === 16) this.#view.setBigInt64(at + 8, (value as bigint) >> 64n, true);
    }
    this.endRow();
  }

  #takeSlot(): number {
    this.#reserve(this.#width);
    return (this.size += this.#width) - this.#width;
  }

  #reserve(length: number): void {
    if (this.size + length <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.size + length, 2 * this.bytes.length));
    this.bytes.copy(larger, 0, 0, this.size);
    [this.bytes, this.#view] = [larger, viewOf(larger)];
  }

  #addRoomForRows(): void {
    const nulls = new Uint8Array(2 * this.count);
    const offsets = new Uint32Array(2 * this.count + 1);
    nulls.set(this.nulls);
    offsets.set(this.offsets);
    [this.nulls, this.offsets] = [nulls, offsets];
  }
}

export function columnOf(type: DataType, values: readonly Value[]): Column {
  const builder = new ColumnBuilder(type, values.length);
  for (const value of values) builder.add(value ?? null);
  return builder.finish();
}
