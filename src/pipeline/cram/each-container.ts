import { printable } from '../../base/support/wording.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { CramFault, NeedsDecoding, placed } from '../../formats/cram/faults.js';
import { type Container, readContainer } from '../../formats/cram/layout/container.js';
import { type ContainerRun, containersOf } from '../../formats/cram/layout/container-reader.js';
import { UNKNOWN_NAME_REMEDY } from '../read/read-errors.js';
import type { Obstacle } from './container-jobs.js';

/** Reads each container of a run and visits it. Errors get the file's name and the offset. An obstacle ends the job. */
export async function eachContainer(
  run: ContainerRun,
  file: string,
  visit: (container: Container) => Promise<void>,
): Promise<Obstacle | undefined> {
  for (const { bytes, offset } of containersOf(run)) {
    try {
      await visit(await readContainer(bytes));
    } catch (error) {
      if (error instanceof NeedsDecoding) return { obstacle: `${file}: ${error.message}` };
      throw placed(error instanceof RecordFault ? unknownName(error) : error, file, offset);
    }
  }
  return undefined;
}

function unknownName({ readName = '', message, code }: RecordFault): CramFault {
  return new CramFault(`read ${printable(readName)}: ${message}`, code, UNKNOWN_NAME_REMEDY);
}
