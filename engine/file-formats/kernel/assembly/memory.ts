export function heapStart(): usize {
  return __heap_base;
}

let stop: usize = 0;

/** The second result of a routine: the address at which it stopped. */
export function position(): usize {
  return stop;
}

export function stopAt(at: usize): void {
  stop = at;
}

export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

/** Quicker than `memory.copy` for few bytes. It writes up to 16 too many. */
export function copyOver(to: usize, from: usize, length: usize): void {
  let done: usize = 0;
  do {
    v128.store(to + done, v128.load(from + done));
    done += 16;
  } while (done < length);
}

/** The order of two stretches of one length, as unsigned bytes. */
export function compareBytes(left: usize, right: usize, length: usize): i32 {
  for (let done: usize = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(left + done), v128.load(right + done)));
    if (differing == 0) continue;
    const at = done + ctz(differing);
    return at < length ? byteAt(left + at) - byteAt(right + at) : 0;
  }
  return 0;
}

/** The byte must be there. */
export function findByte(at: usize, byte: i32): usize {
  const wanted = i8x16.splat(byte as i8);
  let found = 0;
  while ((found = i8x16.bitmask(i8x16.eq(v128.load(at), wanted))) == 0) at += 16;
  return at + ctz(found);
}

/** Bounds are pairs of addresses, and a field that its record lacks starts at 0. */
export function setBounds(bounds: usize, slot: i32, start: usize, end: usize): void {
  store<u32>(bounds + 8 * slot, start);
  store<u32>(bounds + 8 * slot, end, 4);
}

export function clearBounds(bounds: usize, slots: i32): void {
  for (let slot = 0; slot < slots; slot++) store<u64>(bounds + 8 * slot, 0);
}

const POWERS = memory.data<i64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
]);

/** Up to 18. */
export function powerOfTen(power: i32): i64 {
  return load<i64>(POWERS + 8 * power);
}

/** Stores an integer in a slot of any size. */
export function setInteger(slot: usize, width: i32, value: i64): void {
  if (width >= 8) {
    store<i64>(slot, value);
    if (width == 16) store<i64>(slot, value >> 63, 8);
  } else if (width == 4) store<i32>(slot, value as i32);
  else if (width == 2) store<i16>(slot, value as i16);
  else store<i8>(slot, value as i8);
}
