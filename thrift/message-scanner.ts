import Thrift from "thrift/lib/nodejs/lib/thrift/thrift";
import { ByteWriter } from "./byte-writer";
import { type CallHeader, messageReader, readHeader } from "./message";

const { Type } = Thrift;

const STRICT_VERSION = 0x8001;
const MAX_METHOD_NAME_BYTES = 256;
const MAX_DEPTH = 128;
const FIELD_HEADER_BYTES = 3;
const FIXED_BYTES: ReadonlyMap<number, number> = new Map([
  [Type.BOOL, 1],
  [Type.BYTE, 1],
  [Type.I16, 2],
  [Type.I32, 4],
  [Type.I64, 8],
  [Type.DOUBLE, 8],
]);

/** Bytes that break the protocol. `call` is set when the client is owed an explanation. */
export class ProtocolError extends Error {
  constructor(
    message: string,
    readonly call?: CallHeader,
  ) {
    super(message);
  }
}

/** An open struct, or the values still to come in a container. A map's two types alternate. */
type Level = "struct" | { readonly types: readonly number[]; remaining: number };

/**
 * Finds where messages end in a stream, which the binary protocol does not say. It never goes back over a value
 * however the stream is cut, and holds no more memory than the bytes that have arrived.
 */
export class MessageScanner {
  #buffer = new ByteWriter(512);
  /** Where the current message starts. */
  #start = 0;
  /** Where scanning goes on. While a string is arriving, this lies beyond the buffer. */
  #offset = 0;
  #levels: Level[] = [];

  /** `limitKey` names the setting in a refusal. */
  constructor(
    private readonly maxMessageBytes: number,
    private readonly limitKey = "the server",
  ) {}

  get isMidMessage(): boolean {
    return this.#buffer.length > 0;
  }

  /** The messages that these bytes complete. */
  push(bytes: Buffer): Buffer[] {
    this.#buffer.raw(bytes);
    const messages: Buffer[] = [];
    while (this.#step()) {
      this.#checkSize(0);
      if (this.#levels.length > 0) continue;
      messages.push(this.#buffer.bytes.subarray(this.#start, this.#offset));
      this.#start = this.#offset;
    }
    if (this.#start > 0) {
      const rest = this.#buffer.written().subarray(this.#start);
      this.#buffer = new ByteWriter(512);
      this.#buffer.raw(rest);
      this.#offset -= this.#start;
      this.#start = 0;
    }
    return messages;
  }

  #has(count: number): boolean {
    return this.#offset + count <= this.#buffer.length;
  }

  #checkSize(atLeastMore: number): void {
    if (this.#offset + atLeastMore - this.#start <= this.maxMessageBytes) return;
    const call = readHeader(messageReader(this.#buffer.written().subarray(this.#start)));
    throw new ProtocolError(
      `The request is larger than the limit of ${this.maxMessageBytes} bytes that ${this.limitKey} sets.`,
      call,
    );
  }

  #sizeAt(offset: number): number {
    const size = this.#buffer.view.getInt32(offset);
    if (size < 0) throw new ProtocolError("a negative size");
    return size;
  }

  #open(level: Level, headerBytes: number): true {
    if (this.#levels.push(level) > MAX_DEPTH) throw new ProtocolError("values that are nested too deeply");
    this.#offset += headerBytes;
    if (level !== "struct") this.#checkSize(level.remaining);
    return true;
  }

  /** Moves over one token, unless more bytes are needed for that. */
  #step(): boolean {
    const level = this.#levels.at(-1);
    if (level === undefined) return this.#stepHeader();
    if (level === "struct") return this.#stepField();
    if (level.remaining === 0) return this.#levels.pop() !== undefined;
    if (!this.#stepValue(level.types[level.remaining % level.types.length] ?? Type.STOP)) return false;
    level.remaining--;
    return true;
  }

  #stepHeader(): boolean {
    if (!this.#has(8)) return false;
    if (this.#buffer.view.getUint16(this.#offset) !== STRICT_VERSION) throw new ProtocolError("not a Thrift message");
    const nameBytes = this.#sizeAt(this.#offset + 4);
    if (nameBytes > MAX_METHOD_NAME_BYTES) throw new ProtocolError("too long a method name");
    return this.#has(12 + nameBytes) && this.#open("struct", 12 + nameBytes);
  }

  #stepField(): boolean {
    if (!this.#has(1)) return false;
    const type = this.#buffer.view.getUint8(this.#offset);
    if (type === Type.STOP) {
      this.#offset++;
      this.#levels.pop();
      return true;
    }
    this.#offset += FIELD_HEADER_BYTES;
    if (this.#stepValue(type)) return true;
    this.#offset -= FIELD_HEADER_BYTES;
    return false;
  }

  #stepValue(type: number): boolean {
    const { view } = this.#buffer;
    const at = this.#offset;
    switch (type) {
      case Type.STRUCT:
        return this.#open("struct", 0);
      case Type.LIST:
      case Type.SET:
        return this.#has(5) && this.#open({ types: [view.getUint8(at)], remaining: this.#sizeAt(at + 1) }, 5);
      case Type.MAP:
        if (!this.#has(6)) return false;
        return this.#open(
          { types: [view.getUint8(at), view.getUint8(at + 1)], remaining: 2 * this.#sizeAt(at + 2) },
          6,
        );
      case Type.STRING:
        if (!this.#has(4)) return false;
        this.#offset += 4 + this.#sizeAt(at);
        return true;
      default: {
        const width = FIXED_BYTES.get(type);
        if (width === undefined) throw new ProtocolError(`the unknown type ${type}`);
        this.#offset += width;
        return true;
      }
    }
  }
}
