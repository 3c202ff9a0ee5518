import { randomBytes, timingSafeEqual } from "node:crypto";
import type { THandleIdentifier } from "../../thrift/generated/TCLIService_types";

const PART_BYTES = 16;
/** A call for random bytes costs about the same for one handle as for this many. */
const HANDLES_PER_DRAW = 32;

let unused = Buffer.alloc(0);

function takeRandom(): Buffer {
  if (unused.length === 0) unused = randomBytes(2 * PART_BYTES * HANDLES_PER_DRAW);
  const taken = unused.subarray(0, PART_BYTES);
  unused = unused.subarray(PART_BYTES);
  return taken;
}

/** The guid names a session or an operation, and may be logged. The secret proves the right to use it. */
export class Handle implements THandleIdentifier {
  readonly guid = takeRandom();
  readonly secret = takeRandom();
  readonly id = idOf(this);

  matches({ secret }: THandleIdentifier): boolean {
    return secret?.length === PART_BYTES && timingSafeEqual(secret, this.secret);
  }
}

const idOf = ({ guid }: THandleIdentifier): string => guid?.toString("hex") ?? "";

/** Finds an owner only for a client that has the whole handle. Thrift does not check that required fields came. */
export function tryFind<Owner extends { readonly handle: Handle }>(
  owners: ReadonlyMap<string, Owner>,
  given: THandleIdentifier | undefined,
): Owner | undefined {
  const owner = given ? owners.get(idOf(given)) : undefined;
  return given && owner?.handle.matches(given) ? owner : undefined;
}
