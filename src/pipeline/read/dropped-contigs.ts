// With --headerFrom, an input may have contigs that the output lacks. No read may be lost through that.
import { shellWord } from '../../base/support/wording.js';
import { Field, readName } from '../../formats/bam/record-layout.js';
import { Row } from '../batch/record-batch.js';
import type { Decoding, Fault } from './read-settings.js';

/** In a map of contigs, in place of the output's ID. */
export const DROPPED = -3;

/** Gives the fault of the first renumbered record that is on a dropped contig, or has its mate there. */
export function droppedContigFault(
  view: DataView,
  rows: Int32Array,
  count: number,
  { file, referenceMap = new Int32Array(), contigSource }: Decoding,
): Fault | undefined {
  for (let index = 0; index < count; index++) {
    const record = rows[index * Row.Width + Row.Start];
    const own = view.getInt32(record + Field.Reference, true);
    const dropped = own <= DROPPED ? own : view.getInt32(record + Field.MateReference, true);
    if (dropped > DROPPED) continue;
    const filter = `samtools view -b -e ${shellWord(filterOf(referenceMap))} -o kept.bam ${shellWord(file)}`;
    const selection = dropped === own ? 'select the other contigs with --regions, or ' : '';
    return {
      code: 'INVALID_RECORD',
      index,
      readName: readName(view, record),
      cause: `${dropped === own ? 'it' : 'its mate'} is on a contig that ${contigSource} does not list`,
      contig: DROPPED - dropped,
      remedy: `To leave such reads out, ${selection}remove them and their mates first with \`${filter}\`.`,
    };
  }
  return undefined;
}

/** An expression for samtools that is true if neither a read nor its mate is on a dropped contig. */
function filterOf(referenceMap: Int32Array): string {
  const tests: string[] = [];
  for (let first = referenceMap.indexOf(DROPPED), last; first >= 0; first = referenceMap.indexOf(DROPPED, last + 1)) {
    for (last = first; referenceMap[last + 1] === DROPPED;) last++;
    for (const id of ['refid', 'mrefid'])
      tests.push(first === last ? `${id} != ${first}` : `(${id} < ${first} || ${id} > ${last})`);
  }
  return tests.join(' && ');
}
