import { Transaction } from '../../dist/base/io/sinks/staged-file.js';
import { withPool } from '../../dist/pipeline/file-pool.js';
import { readMergeSpec } from '../../dist/run/inputs/read-merge-spec.js';
import { planRecords } from '../../dist/run/records/record-plan.js';

/**
 * Plans and writes out.bam as a run does, lets `tamper` change the staged files, and verifies them.
 * `tamper` gets a function that gives a file's temporary name. Gives the log's lines, or rejects.
 */
export function verifyTampered(at, options, tamper) {
  const lines = [];
  const note = (line) => lines.push(line);
  const log = { info: note, infoOnce: note, warn: note };
  const transaction = new Transaction();
  const held = [];
  const resources = { transaction, hold: (open) => (held.push(open), open) };
  const stagedName = (name) => at.names().find((each) => each.replace(/\.[^.]+\.tmp$/, '') === `.${name}`);
  return withPool(1, async (pool) => {
    try {
      const request = await readMergeSpec({ output: at.path('out.bam'), verify: true, ...options }, log.warn);
      const written = await (await planRecords(request, { pool, log }, resources)).write();
      await tamper(stagedName);
      await written.verify();
      return lines;
    } finally {
      for (const open of [...held, transaction]) await open.close();
    }
  });
}
