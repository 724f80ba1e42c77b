/*
 * Decompresses three DEFLATE streams at once. Within one stream, each look-up must wait for the one before it, and the
 * processor cannot predict whether a literal or a match comes next. So the streams take short steps in turn, which have
 * no branches and only list what they find. After each round of steps, the lists are copied to the output.
 */
import { MOST_STREAMS, StreamField } from '../../stream-list';
import { enterNextBlock, Progress } from './block-header';
import { copyOut } from './copy-out';
import { crc32 } from './crc';
import { Cursor, CURSOR_COUNT } from './cursor';
import { readUnusual, startRound, stepsLeft, takeSteps } from './read-symbols';

const STREAM_BYTES = 4 * StreamField.Width;
export const STREAMS = memory.data(MOST_STREAMS * STREAM_BYTES, 16);

let streamCount = 0;
let nextStream = 0;
/** A bit for each cursor that has a stream. */
let active = 0;

/** Decompresses the first `count` of STREAMS, and fills in their results. It writes nothing outside their targets. */
export function inflateStreams(count: i32): void {
  streamCount = count;
  nextStream = 0;
  active = (1 << CURSOR_COUNT) - 1;
  for (let index = 0; index < CURSOR_COUNT; index++) startStream(index);
  while (active) {
    for (startRound(); active && stepsLeft;) {
      for (let stopped = takeSteps(active); stopped; stopped &= stopped - 1) {
        const progress = readUnusual(Cursor.at(ctz(stopped)));
        if (progress != Progress.InBlock) endStream(ctz(stopped), progress);
      }
    }
    for (let left = active; left; left &= left - 1) {
      const cursor = Cursor.at(ctz(left));
      if (cursor.position > cursor.streamEnd || !copyOut(cursor)) endStream(ctz(left), Progress.Invalid);
    }
  }
}

/** Gives a cursor the next stream, or takes it out of use if there is none. */
function startStream(index: i32): void {
  if (nextStream == streamCount) {
    active &= ~(1 << index);
    return;
  }
  const cursor = Cursor.at(index);
  const stream = STREAMS + (cursor.stream = nextStream++) * STREAM_BYTES;
  cursor.position = 8 * load<i32>(stream, 4 * StreamField.Start);
  cursor.streamEnd = 8 * load<i32>(stream, 4 * StreamField.End);
  cursor.start = cursor.to = load<u32>(stream, 4 * StreamField.Target);
  cursor.end = cursor.start + load<u32>(stream, 4 * StreamField.Size);
  cursor.isLastBlock = false;
  cursor.emptyLists();
  const progress = enterNextBlock(cursor);
  if (progress != Progress.InBlock) endStream(index, progress);
}

/** Notes the results of a cursor's stream, and goes on to the next. */
function endStream(index: i32, progress: Progress): void {
  const cursor = Cursor.at(index);
  const stream = STREAMS + cursor.stream * STREAM_BYTES;
  store<i32>(stream, i32(progress == Progress.Complete), 4 * StreamField.IsValid);
  store<u32>(stream, crc32(cursor.start, i32(cursor.end - cursor.start)), 4 * StreamField.Crc);
  startStream(index);
}
