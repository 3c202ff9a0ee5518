/** The one way by which the readers of binary formats get at a file. */

import { closeSync, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";
import { isMainThread } from "node:worker_threads";
import { type IncomingMessage, request } from "node:http";
import { messageOf } from "../../common/errors/general";
import { FILE_OPERATION_FAILED } from "../../common/errors/storage";
import type { FileSystem, FileVersion } from "./file-system";
import { isLocal } from "./location";

export interface ByteSource {
  readonly size: number;
  /** Exactly these bytes, or fewer if the file ends first. It needs no closing. */
  read(offset: number, length: number): Promise<Buffer>;
  /** As `read`, into the caller's memory. Gives the number of bytes. Only a source on which small reads are cheap has it. */
  readonly readInto?: ((offset: number, target: Buffer) => number) | undefined;
}

/** All that another thread or process needs to open a file. It travels as JSON. */
export interface FileAddress {
  /** For messages. */
  readonly location: string;
  /** Of the file itself or, with `remote`, of the socket on which the server reads it for others. */
  readonly path: string;
  readonly bytes: number;
  readonly remote?: RemoteFile;
}

interface RemoteFile extends FileVersion {
  /** As whom it is read, if not as the server. */
  readonly user?: string | undefined;
}

export interface RangeRequest {
  readonly file: RemoteFile;
  readonly offset: number;
  readonly length: number;
}

type LocalFile = Pick<FileAddress, "path">;

/**
 * Opening costs as much as a small read, so the last file stays open until the thread next waits. Another object with the
 * same path may mean a newer file.
 */
let lastOpened: { readonly file: LocalFile; readonly descriptor: number } | undefined;

function closeLast(): void {
  const descriptor = lastOpened?.descriptor;
  lastOpened = undefined;
  if (descriptor !== undefined) closeSync(descriptor);
}

function descriptorOf(file: LocalFile): number {
  if (lastOpened?.file === file) return lastOpened.descriptor;
  closeLast();
  lastOpened = { file, descriptor: openSync(file.path, "r") };
  setImmediate(closeLast);
  return lastOpened.descriptor;
}

function readBlocking(file: LocalFile, offset: number, buffer: Buffer): Buffer {
  const [{ length }, descriptor] = [buffer, descriptorOf(file)];
  let filled = 0;
  for (let count = 1; filled < length && count > 0; filled += count)
    count = readSync(descriptor, buffer, filled, length - filled, offset + filled);
  return buffer.subarray(0, filled);
}

export function addressOf(files: FileSystem, { location, bytes, version, heldAt }: FileVersion): FileAddress {
  if (isLocal(location)) return { location, path: files.enginePath(heldAt ?? location), bytes };
  return { location, path: files.rangeSocket(), bytes, remote: { location, bytes, version, user: files.user } };
}

async function readRemote(socketPath: string, wanted: RangeRequest): Promise<Buffer> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request({ socketPath, method: "POST" }, resolve).on("error", reject).end(JSON.stringify(wanted));
  });
  const body = Buffer.concat(await response.toArray());
  if (response.statusCode !== 200) throw new Error(body.toString().replace(/^Could not .*?: |\.$/g, ""));
  // Decoders lay typed arrays over the bytes, so those must have a buffer to themselves.
  return body.byteOffset === 0 && body.length === body.buffer.byteLength
    ? body
    : Buffer.from(new Uint8Array(body).buffer);
}

export async function readLocal(path: string, offset: number, length: number): Promise<Buffer> {
  // A decoder thread has nothing else to do, and waking other threads would cost more than the read.
  if (!isMainThread) return readBlocking({ path }, offset, Buffer.allocUnsafeSlow(length));
  const handle = await open(path);
  try {
    const buffer = Buffer.allocUnsafeSlow(length);
    let filled = 0;
    while (filled < length) {
      const { bytesRead } = await handle.read(buffer, filled, length - filled, offset + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return buffer.subarray(0, filled);
  } finally {
    await handle.close();
  }
}

export function openBytes(file: FileAddress): ByteSource {
  const { location, path, bytes, remote } = file;
  const read = (offset: number, length: number): Promise<Buffer> =>
    remote ? readRemote(path, { file: remote, offset, length }) : readLocal(path, offset, length);
  const fail = (cause: unknown): never => {
    throw FILE_OPERATION_FAILED({ action: "read", path: location, reason: messageOf(cause) }, { cause });
  };
  const readInto = (offset: number, target: Buffer): number => {
    try {
      return readBlocking(file, offset, target.subarray(0, Math.max(0, bytes - offset))).length;
    } catch (cause) {
      return fail(cause);
    }
  };
  return {
    size: bytes,
    read: (offset, length) => read(offset, Math.max(0, Math.min(length, bytes - offset))).catch(fail),
    readInto: remote || isMainThread ? undefined : readInto,
  };
}
