/*
 * A decoder for rANS 4x8, the codec that CRAM 3.0 writers use for positions and read groups. @gmod/cram has one too,
 * but loading that package on every thread takes longer than decoding these small series for a whole join.
 *
 *     order (1) | compressed size (4) | size (4) | frequencies | four states (4 each) | renormalization bytes
 */
import { CramFault } from '../faults.js';
import { Cursor } from './cursor.js';

const STATES = 4;
const SLOT_BITS = 12;
const SLOTS = 1 << SLOT_BITS;
const LOWEST_STATE = 1 << 23;

/** A row for each context, which is the previous symbol. Order 0 uses only the first row. */
const symbolOfSlot = new Uint8Array(256 * SLOTS);
const frequencies = new Uint16Array(256 * 256);
const firstSlots = new Uint16Array(256 * 256);

export function decodeRans(compressed: Uint8Array, size: number): Uint8Array {
  const cursor = new Cursor(compressed, 'a rANS block');
  const [order, , statedSize] = [cursor.byte(), cursor.uint32(), cursor.uint32()];
  if (order > 1 || statedSize !== size) throw invalid();
  frequencies.fill(0);
  if (order === 0) readFrequencies(cursor, 0);
  else for (const context of symbolsIn(cursor)) readFrequencies(cursor, context);
  const states = Int32Array.from({ length: STATES }, () => cursor.uint32());
  const output = new Uint8Array(size);
  if (!decodeSymbols(compressed, cursor.at, states, order === 1, output)) throw invalid();
  return output;
}

/** Yields the symbols of a table, in which runs are shortened. The caller reads each symbol's entry from `cursor`. */
function* symbolsIn(cursor: Cursor): Generator<number> {
  let symbol = cursor.byte();
  let run = 0;
  do {
    if (symbol > 0xff) throw invalid();
    yield symbol;
    const next = run > 0 ? symbol + 1 : cursor.byte();
    if (run > 0) run--;
    else if (next === symbol + 1) run = cursor.byte();
    symbol = next;
  } while (symbol !== 0);
}

function readFrequencies(cursor: Cursor, context: number): void {
  const row = context * SLOTS;
  let slot = 0;
  for (const symbol of symbolsIn(cursor)) {
    const frequency = cursor.size();
    if (slot + frequency > SLOTS) throw invalid();
    frequencies[(context << 8) | symbol] = frequency;
    firstSlots[(context << 8) | symbol] = slot;
    symbolOfSlot.fill(symbol, row + slot, row + (slot += frequency));
  }
}

/**
 * The four states take turns. In order 0 they decode consecutive bytes. In order 1 each decodes a quarter of the
 * output, and the last state also decodes the remainder. Returns false if the data is invalid.
 */
function decodeSymbols(
  input: Uint8Array,
  start: number,
  states: Int32Array,
  isOrder1: boolean,
  output: Uint8Array,
): boolean {
  const quarter = output.length >> 2;
  const contexts = new Uint8Array(STATES);
  let at = start;
  for (let count = 0; count < output.length; count++) {
    const isRemainder = count >= STATES * quarter;
    const turn = isOrder1 && isRemainder ? STATES - 1 : count & (STATES - 1);
    const context = contexts[turn];
    const slot = states[turn] & (SLOTS - 1);
    const symbol = symbolOfSlot[context * SLOTS + slot];
    const frequency = frequencies[(context << 8) | symbol];
    const offset = slot - firstSlots[(context << 8) | symbol];
    // A slot that this block's table has not filled still holds a symbol of an earlier block.
    if (offset < 0 || offset >= frequency) return false;
    let state = (Math.imul(frequency, states[turn] >> SLOT_BITS) + offset) | 0;
    while (state < LOWEST_STATE) {
      if (at === input.length) return false;
      state = (state << 8) | input[at++];
    }
    states[turn] = state;
    if (isOrder1) contexts[turn] = symbol;
    output[isOrder1 && !isRemainder ? turn * quarter + (count >> 2) : count] = symbol;
  }
  return true;
}

function invalid(): CramFault {
  return new CramFault('its data is not valid');
}
