/** What the end of an ORC file says about the rest. */

import type { ByteSource } from "../../files/byte-source";
import { checkedSize, cutShort, damaged, Damaged, Unreadable } from "../damage";
import { SPARK_TYPE_KEY } from "../spark-types";
import * as orc from "./messages";
import { type Compression, loadChunking, OrcStream } from "./stream";

export interface OrcType extends Pick<orc.TypeMessage, "fieldNames" | "maximumLength" | "precision" | "scale"> {
  readonly id: number;
  readonly kind: orc.OrcKind;
  readonly children: readonly OrcType[];
  readonly sparkType?: string | undefined;
  readonly fieldId?: number | undefined;
}

export interface OrcTail extends Compression {
  readonly root: OrcType;
  readonly stripes: readonly orc.Stripe[];
  readonly proleptic: boolean;
  /** Grows with each bug that was fixed in ORC's writers. */
  readonly writerVersion: number;
  /** The rows in each group of the row index, or 0 if there is none. */
  readonly stride: number;
  /** ORC-1024: some versions of the C++ writer hashed numbers wrongly, so only the filters of Java's are used. */
  readonly hasSoundBloomFilters: boolean;
  /** ORC-517: one version of the Java writer could give a wrong maximum. */
  readonly hasSoundDecimalRanges: boolean;
  /** For each stripe, then for each column's id. Old files have none. */
  readonly statistics: readonly (readonly orc.Statistics[])[];
  /** The size of the messages that this was read from. */
  readonly bytes: number;
}

const FIRST_READ_BYTES = 2 ** 14;
const MAX_CHUNK_BYTES = 2 ** 23;
const DEFAULT_BLOCK_SIZE = 2 ** 18;
const MAX_DEPTH = 200;
const CHILD_COUNTS: Partial<Record<orc.OrcKind, number>> = { array: 1, map: 2 };

/** The ids count up in the order of a walk from the root, so no type can hold itself. */
function typeTree(types: readonly orc.TypeMessage[]): OrcType {
  let next = 0;
  const read = (id: number, depth: number): OrcType => {
    const type = types[id];
    if (!type || id !== next++ || depth > MAX_DEPTH) throw damaged("its types do not form a tree");
    const { subtypes, attributes, kind: number = 0, ...rest } = type;
    const kind = orc.TYPE_KINDS[number];
    if (!kind) throw new Unreadable(`it has a column of ORC's type number ${number}, which is unknown`);
    const expected = kind === "struct" ? type.fieldNames.length : (CHILD_COUNTS[kind] ?? 0);
    if (kind !== "union" && subtypes.length !== expected) throw damaged(`a ${kind} has the wrong number of parts`);
    const sparkType = attributes.find(({ key }) => key === SPARK_TYPE_KEY)?.value;
    const ownId = attributes.find(({ key }) => key === orc.FIELD_ID_KEY)?.value;
    const fieldId = ownId === undefined ? undefined : Number(ownId);
    return { ...rest, id, kind, sparkType, fieldId, children: subtypes.map((child) => read(child, depth + 1)) };
  };
  return read(0, 0);
}

function checkedStripes({ stripes, rows = 0 }: orc.Messages["Footer"], contentEnd: number): orc.Stripe[] {
  let [end, total] = [0, 0];
  const complete = stripes.map((given) => {
    const stripe = { offset: 0, indexLength: 0, dataLength: 0, footerLength: 0, rows: 0, ...given };
    if (stripe.offset < end) throw damaged("its stripes overlap");
    end = stripe.offset + stripe.indexLength + stripe.dataLength + checkedSize(stripe.footerLength);
    total += stripe.rows;
    return stripe;
  });
  if (end > contentEnd) throw cutShort();
  if (total !== rows) throw damaged("its counts of rows disagree");
  return complete;
}

async function readPostScript(source: ByteSource, last: Buffer): Promise<orc.Messages["PostScript"]> {
  const bytes = last.subarray(-1 - (last.at(-1) ?? 0), -1);
  if (bytes.toString("latin1").endsWith(orc.MAGIC)) return orc.decodeMessage("PostScript", bytes);
  // The first writers marked only the start of a file.
  if ((await source.read(0, 3)).toString() !== orc.MAGIC) throw new Damaged("it is not an ORC file");
  try {
    return orc.decodeMessage("PostScript", bytes);
  } catch {
    throw cutShort();
  }
}

export async function readOrcTail(source: ByteSource): Promise<OrcTail> {
  let last = await source.read(Math.max(0, source.size - FIRST_READ_BYTES), FIRST_READ_BYTES);
  const script = await readPostScript(source, last);
  const { footerLength = 0, metadataLength = 0, blockSize = DEFAULT_BLOCK_SIZE, writerVersion = 0, version } = script;
  const tailLength = 1 + (last.at(-1) ?? 0) + footerLength + metadataLength;
  if (tailLength > source.size || footerLength === 0) throw cutShort();
  if (version[0]) throw new Unreadable(`it has version ${version.join(".")} of ORC, which is experimental`);
  const codec = orc.CODECS[script.compression ?? 0];
  if (!codec) throw new Unreadable(`it is compressed with ORC's codec number ${script.compression}, which is unknown`);
  if (checkedSize(tailLength) > last.length) last = await source.read(source.size - tailLength, tailLength);

  const compression = { codec, blockSize: codec === "none" ? 0 : checkedSize(blockSize, MAX_CHUNK_BYTES) };
  const chunking = await loadChunking(compression);
  const tail = last.subarray(-tailLength);
  const section = (start: number, length: number): Buffer =>
    new OrcStream(tail.subarray(start, start + length), chunking).readAll();
  const [metadata, footerBytes] = [section(0, metadataLength), section(metadataLength, footerLength)];
  const footer = orc.decodeMessage("Footer", footerBytes);
  if (footer.encryption?.length) throw new Unreadable("it has encrypted columns, which Skep does not read");
  const stripes = checkedStripes(footer, source.size - tailLength);
  const statistics = orc.decodeMessage("Metadata", metadata).stripes.map(({ columns }) => columns);
  return {
    ...compression,
    root: typeTree(footer.types),
    stripes,
    proleptic: footer.calendar === orc.CALENDARS.proleptic,
    writerVersion,
    stride: footer.rowIndexStride ?? 0,
    hasSoundBloomFilters: !footer.writer,
    hasSoundDecimalRanges: !!footer.writer || writerVersion !== 6,
    statistics: statistics.length === stripes.length ? statistics : [],
    bytes: metadata.length + footerBytes.length,
  };
}
